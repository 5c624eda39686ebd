# Usage: read.rb binary ADDRESS KEY...   See ScriptedClient.java for the output.
require 'dalli'
require 'json'
require 'logger'

_, address, *keys = ARGV
Dalli.logger = Logger.new($stderr)
client = Dalli::Client.new(address, socket_timeout: 60)

def attempt
  yield
rescue Dalli::DalliError
  'error'
end

def encoded(value) = value && [value].pack('m0')

puts JSON.generate(
  each: keys.to_h { |key| [key, attempt { encoded(client.get(key)) }] },
  all: attempt { client.get_multi(keys).transform_values { |value| encoded(value) } },
  write: attempt { client.set(keys[0], "get x\r\n", 0, raw: true) },
  again: attempt { encoded(client.get(keys[0])) }
)
