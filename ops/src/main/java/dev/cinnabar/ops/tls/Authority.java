package dev.cinnabar.ops.tls;

import dev.cinnabar.ops.secret.CertifiedKey;
import dev.cinnabar.ops.secret.Pem;
import dev.cinnabar.ops.secret.SecretFile;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x509.AuthorityKeyIdentifier;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectKeyIdentifier;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.IPAddress;

/** A certificate authority. It makes P-256 keys, and touches no file. */
public final class Authority {
    /** A new certificate and its key, both in PEM. */
    public record Issued(String certificate, String key, Instant expiry) {
        @Override
        public String toString() {
            return certificate;
        }
    }

    private static final Duration CA_LIFE = Duration.ofDays(3650);
    /** So that a new certificate works at once on a machine whose clock is behind. */
    private static final Duration BACKDATING = Duration.ofHours(1);

    private static final String ECDSA = "SHA256withECDSA";
    private static final SecureRandom RANDOM = new SecureRandom();

    private final X509Certificate certificate;
    private final PrivateKey key;
    private final String signatureAlgorithm;

    private Authority(X509Certificate certificate, PrivateKey key, String signatureAlgorithm) {
        this.certificate = certificate;
        this.key = key;
        this.signatureAlgorithm = signatureAlgorithm;
    }

    public static Authority create(Instant now) {
        try {
            KeyPair keys = newKeys();
            // A name of its own lets two CAs share a bundle, and tells them apart in messages.
            var name = new X500Principal("CN=Cinnabar CA %08x".formatted(RANDOM.nextInt()));
            X509v3CertificateBuilder draft = draft(name, name, keys, now, now.plus(CA_LIFE))
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign));
            return new Authority(sign(draft, keys.getPrivate(), ECDSA), keys.getPrivate(), ECDSA);
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException("this JVM cannot make a certificate", e);
        }
    }

    static Authority in(SecretFile certificateFile, SecretFile keyFile, Instant now) {
        var own = CertifiedKey.in(certificateFile, keyFile);
        var authority = new Authority(own.certificate(), own.key(), own.signatureAlgorithm());
        if (own.certificate().getBasicConstraints() < 0) throw certificateFile.unusable("it is not a CA's certificate");
        if (authority.expiry().isBefore(now)) {
            throw certificateFile.unusable("it expired at " + authority.expiry() + "; make a new CA in a new --dir");
        }
        return authority;
    }

    /** The authority's own certificate and key. */
    public Issued own() {
        return issued(certificate, key);
    }

    /** For a node at these hosts or, with none, for a client. It never outlives the authority. */
    public Issued issue(String name, List<String> hosts, Instant now, Duration life) {
        try {
            KeyPair keys = newKeys();
            Instant end = life.compareTo(Duration.between(now, expiry())) < 0 ? now.plus(life) : expiry();
            KeyPurposeId[] uses = hosts.isEmpty()
                    ? new KeyPurposeId[] {KeyPurposeId.id_kp_clientAuth}
                    : new KeyPurposeId[] {KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth};
            X509v3CertificateBuilder draft = draft(
                            certificate.getSubjectX500Principal(), new X500Principal("CN=" + name), keys, now, end)
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                    .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(uses));
            var keyId = SubjectKeyIdentifier.fromExtensions(new JcaX509CertificateHolder(certificate).getExtensions());
            if (keyId != null) {
                draft.addExtension(
                        Extension.authorityKeyIdentifier, false, new AuthorityKeyIdentifier(keyId.getKeyIdentifier()));
            }
            if (!hosts.isEmpty()) draft.addExtension(Extension.subjectAlternativeName, false, names(hosts));
            return issued(sign(draft, key, signatureAlgorithm), keys.getPrivate());
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new IllegalStateException("this JVM cannot make a certificate", e);
        }
    }

    private Instant expiry() {
        return certificate.getNotAfter().toInstant();
    }

    private static KeyPair newKeys() throws GeneralSecurityException {
        var generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"), RANDOM);
        return generator.generateKeyPair();
    }

    private static X509v3CertificateBuilder draft(
            X500Principal issuer, X500Principal subject, KeyPair keys, Instant now, Instant end)
            throws GeneralSecurityException, IOException {
        BigInteger serial = new BigInteger(127, RANDOM).add(BigInteger.ONE);
        return new JcaX509v3CertificateBuilder(
                        issuer, serial, Date.from(now.minus(BACKDATING)), Date.from(end), subject, keys.getPublic())
                .addExtension(
                        Extension.subjectKeyIdentifier,
                        false,
                        new JcaX509ExtensionUtils().createSubjectKeyIdentifier(keys.getPublic()));
    }

    private static GeneralNames names(List<String> hosts) {
        return new GeneralNames(hosts.stream()
                .map(host ->
                        new GeneralName(IPAddress.isValid(host) ? GeneralName.iPAddress : GeneralName.dNSName, host))
                .toArray(GeneralName[]::new));
    }

    private static X509Certificate sign(X509v3CertificateBuilder draft, PrivateKey key, String algorithm)
            throws GeneralSecurityException, OperatorCreationException {
        return new JcaX509CertificateConverter()
                .getCertificate(draft.build(new JcaContentSignerBuilder(algorithm).build(key)));
    }

    private static Issued issued(X509Certificate certificate, PrivateKey key) {
        try {
            return new Issued(
                    Pem.encode(Pem.CERTIFICATE, certificate.getEncoded()),
                    Pem.encode(Pem.PRIVATE_KEY, key.getEncoded()),
                    certificate.getNotAfter().toInstant());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("a certificate that was just read cannot be written", e);
        }
    }
}
