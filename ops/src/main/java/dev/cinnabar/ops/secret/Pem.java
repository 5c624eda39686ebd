package dev.cinnabar.ops.secret;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.ASN1Primitive;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;

/** The PEM format (RFC 7468). Text between blocks, and blocks of other kinds, are passed over. */
public final class Pem {
    public static final String CERTIFICATE = "CERTIFICATE";
    public static final String PRIVATE_KEY = "PRIVATE KEY";

    private static final Pattern BLOCK =
            Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);

    private record Block(String label, String body) {
        byte[] bytes() {
            return Base64.getDecoder().decode(body.replaceAll("\\s", ""));
        }
    }

    private Pem() {}

    public static String encode(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, "\n".getBytes(US_ASCII)).encodeToString(der);
        return "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, body, label);
    }

    /** At least one, in the order of the file. */
    public static List<X509Certificate> certificates(SecretFile file) {
        var certificates = new ArrayList<X509Certificate>();
        for (Block block : blocks(file)) {
            if (!block.label().equals(CERTIFICATE)) continue;
            try {
                certificates.add((X509Certificate) CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(block.bytes())));
            } catch (CertificateException | IllegalArgumentException e) {
                throw file.unusable("its certificate number " + (certificates.size() + 1) + " is damaged");
            }
        }
        if (certificates.isEmpty()) throw file.unusable("it holds no PEM certificate (BEGIN CERTIFICATE)");
        return List.copyOf(certificates);
    }

    /** The file's key, which must be of the same kind as {@code partner}: in PKCS #8, PKCS #1 or SEC 1. */
    static PrivateKey privateKey(SecretFile file, PublicKey partner) {
        Block block = blocks(file).stream()
                .filter(found -> found.label().endsWith(PRIVATE_KEY))
                .findFirst()
                .orElseThrow(() -> file.unusable("it holds no PEM private key (BEGIN PRIVATE KEY)"));
        if (block.label().startsWith("ENCRYPTED") || block.body().contains("Proc-Type:")) {
            throw file.unusable("the key has a passphrase; make a copy without one with `openssl pkey`");
        }
        try {
            byte[] pkcs8 = block.label().equals(PRIVATE_KEY) ? block.bytes() : OldKey.toPkcs8(block.bytes(), partner);
            return KeyFactory.getInstance(partner.getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
        } catch (GeneralSecurityException | IOException | IllegalArgumentException e) {
            throw file.unusable("the key is damaged, or is not the certificate's " + partner.getAlgorithm() + " key");
        }
    }

    private static List<Block> blocks(SecretFile file) {
        if (BLOCK.matcher(file.text()).replaceAll("").contains("-----BEGIN")) {
            throw file.unusable("it is cut short: a PEM block has no END line");
        }
        return BLOCK.matcher(file.text())
                .results()
                .map(found -> new Block(found.group(1), found.group(2)))
                .toList();
    }

    /** A class of its own, so that only those who have such a key wait for Bouncy Castle to load. */
    private static final class OldKey {
        static byte[] toPkcs8(byte[] der, PublicKey partner) throws IOException {
            var algorithm =
                    SubjectPublicKeyInfo.getInstance(partner.getEncoded()).getAlgorithm();
            if (der.length == 0) throw new IOException("the key is empty");
            return new PrivateKeyInfo(algorithm, ASN1Primitive.fromByteArray(der)).getEncoded();
        }
    }
}
