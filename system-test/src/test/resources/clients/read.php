<?php
// Usage: read.php text|binary ADDRESS KEY...   See ScriptedClient.java for the output.
[, $kind, $address] = $argv;
$keys = array_slice($argv, 3);
[$host, $port] = explode(':', $address) + [1 => 0];

$client = new Memcached();
$client->setOption(Memcached::OPT_BINARY_PROTOCOL, $kind === 'binary');
$client->addServer($host, (int) $port);

$get = function (string $key) use ($client) {
    $value = $client->get($key);
    return match ($client->getResultCode()) {
        Memcached::RES_SUCCESS => base64_encode($value),
        Memcached::RES_NOTFOUND => null,
        default => 'error',
    };
};

$each = array_combine($keys, array_map($get, $keys));
$all = $client->getMulti($keys);
echo json_encode([
    'each' => $each,
    'all' => $all === false ? 'error' : (object) array_map('base64_encode', $all),
    'write' => $client->set($keys[0], "get x\r\n") ?: 'error',
    'again' => $get($keys[0]),
]);
