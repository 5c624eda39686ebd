package dev.cinnabar.ops.tls;

import dev.cinnabar.core.Text;
import io.netty.util.NetUtil;
import java.util.LinkedHashSet;
import java.util.List;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Whom a certificate is asked for.
 *
 * @param name also names its files
 * @param hosts empty for a client
 */
record Subject(String name, List<String> hosts) {
    /** So that an operator on a node's own machine can reach it. */
    private static final List<String> LOOPBACK = List.of("localhost", "127.0.0.1", "::1");

    /** {@code NAME}, which is then the host too, or {@code NAME=HOST,...}. */
    static final class Node implements ITypeConverter<Subject> {
        @Override
        public Subject convert(String text) {
            String name = name(text.split("=", 2)[0]);
            var hosts = new LinkedHashSet<String>();
            for (String host : text.substring(text.indexOf('=') + 1).split(",", -1)) hosts.add(host(host.strip()));
            hosts.addAll(LOOPBACK);
            return new Subject(name, List.copyOf(hosts));
        }
    }

    static final class Client implements ITypeConverter<Subject> {
        @Override
        public Subject convert(String text) {
            return new Subject(name(text), List.of());
        }
    }

    private static String name(String text) {
        if (text.matches("[A-Za-z0-9][\\w.-]{0,63}") && !text.equalsIgnoreCase(CertificateFiles.CA)) return text;
        throw new TypeConversionException(Text.quote(text) + " cannot name a certificate; use up to 64 letters, digits,"
                + " dots and dashes, other than \"ca\", and repeat the flag for each certificate");
    }

    private static String host(String text) {
        String bare = text.replaceFirst("^\\[(.*)]$", "$1");
        if (NetUtil.isValidIpV4Address(bare) || (bare.matches("[\\p{XDigit}:.]+") && NetUtil.isValidIpV6Address(bare)))
            return bare;
        boolean dns = text.length() <= 253 && text.matches("(\\*\\.)?[A-Za-z0-9-]{1,63}(\\.[A-Za-z0-9-]{1,63})*");
        if (dns && !text.matches("[\\d.]+")) return text;
        throw new TypeConversionException(Text.quote(text)
                + " is not a host name or an IP address; write NAME=HOST,... without ports, as in root-1=10.0.0.1");
    }
}
