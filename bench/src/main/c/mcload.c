// Read load for any server that speaks memcached's text protocol on a Unix socket.
//
//   cc -O2 -o mcload mcload.c -lm
//
// The server must hold cfg/00000000 .. cfg/<KEYS-1>, each value starting with its own key. Absent keys
// end in a letter, so they sort among the present ones. Every reply is checked: a wrong, missing or
// surplus value ends the run with status 1. Otherwise the result is one line of JSON.
//
// Without -r the loop is closed: a connection asks again as soon as it is answered, so latencies leave
// out the queueing behind a stall. With -r it is open: request n is due at n / RATE, goes out on any
// idle connection, and is timed from when it was due, however long it had to wait for one.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

static const char USAGE[] =
    "usage: mcload [-c CONNECTIONS] [-g KEYS_PER_GET] [-k KEYS] [-v VALUE_BYTES] [-z ZIPF, 0 is uniform]\n"
    "              [-a ABSENT_PERCENT] [-r GETS_PER_SECOND] [-w UNTIMED_SECONDS] [-t SECONDS] [-s SEED] SOCKET";

enum { KEY = 12, POOL = 1 << 21, KEYS_PER_GET_MAX = 1000, CONNECTIONS_MAX = 256, BUFFER = 1 << 22 };
enum { SILENCE_MS = 10000 };
// Each power of two is cut into 2^PRECISION buckets, so no latency is too long to record.
enum { PRECISION = 8, BUCKETS = 64 << PRECISION };

typedef struct {
  int fd, filled, first;
  uint64_t due_at;
  char *buffer;
} Connection;

static int connections = 16, keys_per_get = 1, value_bytes = 300, absent_percent;
static long key_count = 200000, seed = 1;
static double zipf = 0.99, rate, untimed_seconds, seconds = 1;

static char (*pool)[KEY + 1];  // " cfg/00000042": drawn ahead, so that the timed loop only copies
static int cursor;
static uint64_t histogram[BUCKETS], recorded;

static void fail(const char *why) {
  fprintf(stderr, "mcload: %s\n", why);
  exit(1);
}

static uint64_t now_ns(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000ull + t.tv_nsec;
}

static void record(uint64_t ns) {
  int shift = ns >> PRECISION ? 63 - __builtin_clzll(ns) - PRECISION : 0;
  histogram[((uint64_t)shift << PRECISION) + (ns >> shift)]++;
  recorded++;
}

// The upper edge of the bucket that holds the percentile.
static double percentile_us(double share) {
  uint64_t seen = 0;
  int bucket = 0;
  while ((seen += histogram[bucket]) < recorded * share) bucket++;
  int shift = bucket >> PRECISION ? (bucket >> PRECISION) - 1 : 0;
  return ldexp(bucket - (shift << PRECISION) + 1, shift) / 1000;
}

static long draw_rank(const double *cumulative) {
  double target = drand48() * cumulative[key_count - 1];
  long low = 0, high = key_count - 1;
  while (low < high) {
    long middle = (low + high) / 2;
    if (cumulative[middle] < target) low = middle + 1; else high = middle;
  }
  return low;
}

static void draw_keys(void) {
  double *cumulative = malloc(key_count * sizeof *cumulative), total = 0;
  pool = malloc((size_t)POOL * sizeof *pool);
  if (!cumulative || !pool) fail("out of memory");
  if (zipf > 0) for (long i = 0; i < key_count; i++) cumulative[i] = total += pow(i + 1, -zipf);
  srand48(seed);
  for (int i = 0; i < POOL; i++) {
    bool absent = drand48() * 100 < absent_percent;
    // Multiplying by a prime scatters the hot keys.
    long number = absent || zipf == 0 ? lrand48() % key_count : draw_rank(cumulative) * 2654435761 % key_count;
    memcpy(pool[i], " cfg/", 5);
    for (int at = KEY; at >= 5; at--, number /= 10) pool[i][at] = '0' + number % 10;
    if (absent) pool[i][KEY] = 'a' + lrand48() % 26;
  }
  free(cumulative);
}

static void send_get(Connection *c, uint64_t due_at) {
  static char request[KEYS_PER_GET_MAX * (KEY + 1) + 8] = "get";
  if (cursor + keys_per_get > POOL) cursor = 0;
  c->first = cursor;
  cursor += keys_per_get;
  int length = 3 + keys_per_get * (KEY + 1);
  memcpy(request + 3, pool[c->first], length - 3);
  memcpy(request + length, "\r\n", 2);
  c->due_at = due_at;
  if (send(c->fd, request, length + 2, MSG_NOSIGNAL) != length + 2) fail("the server closed the connection");
}

static void check_reply(const Connection *c) {
  static char line_end[32];  // " 0 300\r\n"
  static int line_end_bytes;
  if (!line_end_bytes) line_end_bytes = snprintf(line_end, sizeof line_end, " 0 %d\r\n", value_bytes);
  const char *at = c->buffer, *end = c->buffer + c->filled - 5;
  for (int i = 0; i < keys_per_get; i++) {
    const char *key = pool[c->first + i] + 1;
    if (key[KEY - 1] >= 'a') continue;
    if (end - at < 6 + KEY + line_end_bytes || memcmp(at, "VALUE ", 6) || memcmp(at + 6, key, KEY))
      fail("a value is missing or out of order");
    at += 6 + KEY;
    if (memcmp(at, line_end, line_end_bytes) || end - at < line_end_bytes + value_bytes + 2)
      fail("a value has the wrong length or flags");
    at += line_end_bytes;
    if (memcmp(at, key, KEY)) fail("a value belongs to another key");
    at += value_bytes + 2;
  }
  if (at != end) fail("a reply holds more than was asked for");
}

// Returns true once the reply is whole.
static bool receive(Connection *c) {
  if (c->filled == BUFFER) fail("a reply does not end");
  ssize_t got = read(c->fd, c->buffer + c->filled, BUFFER - c->filled);
  if (got <= 0) fail("the server closed the connection");
  c->filled += got;
  if (c->filled < 5) return false;
  if (memcmp(c->buffer, "VALUE", 5) && memcmp(c->buffer, "END\r\n", 5)) fail("the server answered with an error");
  return !memcmp(c->buffer + c->filled - 5, "END\r\n", 5);
}

// Every request that falls due within the duration is sent and answered. Returns the seconds that took.
static double run(int poller, Connection *all, double duration) {
  Connection *idle[CONNECTIONS_MAX];
  int idle_count = connections;
  for (int i = 0; i < connections; i++) idle[i] = all + i;
  memset(histogram, 0, sizeof histogram);
  recorded = 0;
  uint64_t start = now_ns(), stop = start + duration * 1e9, now = start, heard_at = start, sent = 0;
  for (;;) {
    uint64_t due_at;
    while ((due_at = rate ? start + (uint64_t)(sent * 1e9 / rate) : now) < stop && due_at <= now && idle_count) {
      if (idle_count == connections) heard_at = now;
      send_get(idle[--idle_count], due_at);
      sent++;
    }
    if (due_at >= stop && idle_count == connections) return (now - start) / 1e9;
    // An open loop spins, since a sleep would end later than the next request is due.
    struct epoll_event ready[CONNECTIONS_MAX];
    int count = epoll_wait(poller, ready, CONNECTIONS_MAX, rate ? 0 : SILENCE_MS);
    if (count <= 0) now = now_ns();
    for (int i = 0; i < count; i++) {
      Connection *c = ready[i].data.ptr;
      if (!receive(c)) continue;
      if (!c->due_at) fail("a reply came that was not asked for");
      heard_at = now = now_ns();
      record(now - c->due_at);
      check_reply(c);
      c->filled = c->due_at = 0;
      if (!rate && now < stop) send_get(c, now); else idle[idle_count++] = c;
    }
    if (idle_count < connections && now - heard_at >= SILENCE_MS * 1000000ull) fail("no reply in 10 s");
  }
}

static const char *parse_options(int argc, char **argv) {
  for (int option; (option = getopt(argc, argv, "c:g:k:v:z:a:r:w:t:s:")) != -1;) {
    switch (option) {
      case 'c': connections = atoi(optarg); break;
      case 'g': keys_per_get = atoi(optarg); break;
      case 'k': key_count = atol(optarg); break;
      case 'v': value_bytes = atoi(optarg); break;
      case 'z': zipf = atof(optarg); break;
      case 'a': absent_percent = atoi(optarg); break;
      case 'r': rate = atof(optarg); break;
      case 'w': untimed_seconds = atof(optarg); break;
      case 't': seconds = atof(optarg); break;
      case 's': seed = atol(optarg); break;
      default: fail(USAGE);
    }
  }
  if (optind != argc - 1 || seconds < 0.001 || rate < 0 || zipf < 0) fail(USAGE);
  if (connections < 1 || connections > CONNECTIONS_MAX) fail("CONNECTIONS runs from 1 to 256");
  if (keys_per_get < 1 || keys_per_get > KEYS_PER_GET_MAX) fail("KEYS_PER_GET runs from 1 to 1000");
  if (key_count < 1 || key_count > 100000000) fail("KEYS runs from 1 to 100000000");
  if (value_bytes < KEY || value_bytes > 4000) fail("VALUE_BYTES runs from 12 to 4000");
  return argv[optind];
}

int main(int argc, char **argv) {
  const char *path = parse_options(argc, argv);
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (strlen(path) >= sizeof address.sun_path) fail("the socket's path is too long");
  strcpy(address.sun_path, path);
  draw_keys();

  static Connection all[CONNECTIONS_MAX];
  int poller = epoll_create1(0);
  for (Connection *c = all; c < all + connections; c++) {
    if (!(c->buffer = malloc(BUFFER))) fail("out of memory");
    c->fd = socket(AF_UNIX, SOCK_STREAM, 0);
    if (connect(c->fd, (struct sockaddr *)&address, sizeof address)) fail("cannot connect");
    epoll_ctl(poller, EPOLL_CTL_ADD, c->fd, &(struct epoll_event){EPOLLIN, {.ptr = c}});
  }

  if (untimed_seconds > 0) run(poller, all, untimed_seconds);
  double elapsed = run(poller, all, seconds);
  printf("{\"gets\":%lu,\"keys_per_s\":%.0f,\"p50_us\":%.2f,\"p99_us\":%.2f,\"p999_us\":%.2f}\n", recorded,
         recorded * keys_per_get / elapsed, percentile_us(0.5), percentile_us(0.99), percentile_us(0.999));
}
