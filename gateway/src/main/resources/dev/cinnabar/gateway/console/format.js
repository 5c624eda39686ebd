// Numbers and times, for people. Sizes are decimal and times are UTC, as in the cinnabar command.

export const count = number => number.toLocaleString('en-US');
export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
export const percent = fraction => `${(100 * fraction).toFixed(1)}%`;
export const time = iso => iso.replace('T', ' ').replace(/(\.\d+)?Z$/, ' UTC');

export function size(bytes) {
  const units = ['B', 'KB', 'MB', 'GB', 'TB'];
  let unit = 0;
  for (; Math.abs(bytes) >= 1000 && unit < units.length - 1; unit++) bytes /= 1000;
  return `${unit === 0 ? bytes : bytes.toFixed(1)} ${units[unit]}`;
}

export function duration(millis) {
  if (millis == null) return 'unknown';
  const units = [['d', 86_400_000], ['h', 3_600_000], ['min', 60_000], ['s', 1000]];
  const [name, length] = units.find(([, length]) => millis >= length) ?? ['ms', 1];
  return `${Number((millis / length).toFixed(1))} ${name}`;
}
