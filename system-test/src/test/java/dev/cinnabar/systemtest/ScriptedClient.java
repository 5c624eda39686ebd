package dev.cinnabar.systemtest;

import java.util.List;

/**
 * A memcached client from Debian, driven by a script in {@code src/test/resources/clients}. The script
 * prints a JSON object: {@code each} key read alone, {@code all} from one multi-get, the outcome of a
 * {@code write} to the first key, and that key read {@code again}. A value is base64, a miss is null,
 * and a failure is {@code "error"}.
 */
enum ScriptedClient {
    PYMEMCACHE(Language.PYTHON, "pymemcache"),
    PYLIBMC_TEXT(Language.PYTHON, "text"),
    PYLIBMC_BINARY(Language.PYTHON, "binary"),
    PHP_TEXT(Language.PHP, "text"),
    PHP_BINARY(Language.PHP, "binary"),
    DALLI(Language.RUBY, "binary");

    enum Language {
        // Debian's modules belong to Debian's Python, which need not be the first on the path.
        PYTHON("/usr/bin/python3", "py", "-c 'import pylibmc, pymemcache'"),
        PHP("php", "php", "-r 'new Memcached();'"),
        RUBY("ruby", "rb", "-r dalli -e ''");

        private final String interpreter;
        private final String extension;
        private final String probe;

        Language(String interpreter, String extension, String probe) {
            this.interpreter = interpreter;
            this.extension = extension;
            this.probe = probe;
        }

        /** Skips the test if the interpreter or its clients are missing. */
        Launch interpreter(Sandbox sandbox) {
            Outcome probed = sandbox.shell(interpreter + " " + probe).run();
            if (probed.status() != 0) Expect.lacking(this + " lacks its memcached clients: " + probed.err());
            return sandbox.command(interpreter);
        }
    }

    private final Language language;
    private final String kind;

    ScriptedClient(Language language, String kind) {
        this.language = language;
        this.kind = kind;
    }

    /** {@code address} is a socket's path, or a host and port. */
    Launch reading(Sandbox sandbox, Object address, List<String> keys) {
        String script = Sandbox.checkout() + "/system-test/src/test/resources/clients/read." + language.extension;
        return language.interpreter(sandbox)
                .with(script, kind, address.toString())
                .with(keys.toArray(String[]::new));
    }
}
