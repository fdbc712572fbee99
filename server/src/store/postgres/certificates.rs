//! Whether a server's certificate is to be trusted.
//!
//! The recipes in PostgreSQL's manual make certificates that libpq takes and the web's rules do not: of
//! version 1, without alternative names, or marked as an authority. Those are checked here, and only
//! against an authority that the operator has named. All others are left to rustls.

use std::{path::Path, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, ServerName, SignatureVerificationAlgorithm, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::{
    Certificate, Version,
    der::{
        AnyRef, Decode, Encode,
        oid::{
            AssociatedOid,
            db::{rfc4519::COMMON_NAME, rfc5280::ID_KP_SERVER_AUTH},
        },
    },
    ext::pkix::{BasicConstraints, ExtendedKeyUsage, KeyUsage, NameConstraints, SubjectAltName},
    spki::AlgorithmIdentifierOwned,
};

const MOST_INTERMEDIATES: usize = 4;

#[derive(Debug)]
struct Verifier {
    roots: RootCertStore,
    /// Empty when the system's authorities are trusted.
    named: Vec<Certificate>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

pub fn connector(
    authority: Option<&Path>,
    checks_name: bool,
) -> Result<MakeRustlsConnect, Box<dyn std::error::Error>> {
    let (mut roots, mut named) = (RootCertStore::empty(), Vec::new());
    match authority {
        Some(file) => {
            let unreadable = |error| format!("cannot read {}: {error}", file.display());
            for certificate in CertificateDer::pem_file_iter(file).map_err(unreadable)? {
                let certificate = certificate.map_err(unreadable)?;
                named.extend(Certificate::from_der(&certificate).ok());
                roots.add(certificate)?;
            }
            if roots.is_empty() {
                return Err(format!("{} holds no certificate in PEM", file.display()).into());
            }
        }
        None => drop(roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)),
    }
    let provider = crate::tls::provider();
    let verifier =
        Verifier { roots, named, checks_name, algorithms: provider.signature_verification_algorithms };
    let config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    Ok(MakeRustlsConnect::new(config))
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        presented: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let by_recipe = Certificate::from_der(presented)
            .ok()
            .filter(|leaf| !self.named.is_empty() && (!has::<SubjectAltName>(leaf) || may_issue(leaf, 0)));
        match &by_recipe {
            Some(leaf) => {
                let offered = intermediates.iter().take(MOST_INTERMEDIATES);
                let offered: Vec<_> = offered.filter_map(|der| Certificate::from_der(der).ok()).collect();
                self.check_chain(leaf, &offered, 0, now)?;
            }
            None => {
                let leaf = ParsedCertificate::try_from(presented)?;
                verify_server_cert_signed_by_trust_anchor(
                    &leaf,
                    &self.roots,
                    intermediates,
                    now,
                    self.algorithms.all,
                )?;
            }
        }
        match by_recipe.filter(|leaf| !has::<SubjectAltName>(leaf)) {
            _ if !self.checks_name => {}
            Some(leaf) if has_common_name(&leaf, &name.to_str()) => {}
            Some(_) => return Err(CertificateError::NotValidForName.into()),
            None => verify_server_name(&ParsedCertificate::try_from(presented)?, name)?,
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(leaf) = of_version_1(presented) else {
            return crypto::verify_tls12_signature(message, presented, signed, &self.algorithms);
        };
        let of_scheme = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        let mut algorithms = of_scheme.flat_map(|(_, algorithms)| *algorithms);
        if algorithms.any(|algorithm| has_signed(&leaf, *algorithm, message, signed.signature())) {
            return Ok(HandshakeSignatureValid::assertion());
        }
        Err(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        presented: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let Some(leaf) = of_version_1(presented) else {
            return crypto::verify_tls13_signature(message, presented, signed, &self.algorithms);
        };
        let key = leaf.tbs_certificate.subject_public_key_info.to_der();
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key.into(), signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

impl Verifier {
    /// `depth` is 0 for the server's own certificate, 1 for its issuer's, and so on.
    fn check_chain(
        &self,
        certificate: &Certificate,
        offered: &[Certificate],
        depth: usize,
        now: UnixTime,
    ) -> Result<(), CertificateError> {
        check_alone(certificate, now)?;
        if self.named.contains(certificate) {
            return Ok(());
        }
        let named =
            self.named.iter().filter(|it| it.tbs_certificate.version == Version::V1 || may_issue(it, depth));
        let offered_issuers = offered.iter().filter(|it| depth < MOST_INTERMEDIATES && may_issue(it, depth));
        let mut outcome = Err(CertificateError::UnknownIssuer);
        for issuer in named.chain(offered_issuers).filter(|issuer| self.has_issued(issuer, certificate)) {
            outcome = outcome.or_else(|_| self.check_chain(issuer, offered, depth + 1, now));
        }
        outcome
    }

    fn has_issued(&self, issuer: &Certificate, certificate: &Certificate) -> bool {
        let content = &certificate.tbs_certificate;
        let (Ok(message), Some(signature)) = (content.to_der(), certificate.signature.as_bytes()) else {
            return false;
        };
        content.issuer == issuer.tbs_certificate.subject
            && self.algorithms.all.iter().any(|algorithm| {
                is_algorithm(&content.signature, &algorithm.signature_alg_id())
                    && has_signed(issuer, *algorithm, &message, signature)
            })
    }
}

/// A restriction that is not evaluated here refuses the certificate.
fn check_alone(certificate: &Certificate, now: UnixTime) -> Result<(), CertificateError> {
    let content = &certificate.tbs_certificate;
    if now.as_secs() < content.validity.not_before.to_unix_duration().as_secs() {
        return Err(CertificateError::NotValidYet);
    }
    if now.as_secs() > content.validity.not_after.to_unix_duration().as_secs() {
        return Err(CertificateError::Expired);
    }
    let understood = [BasicConstraints::OID, KeyUsage::OID, ExtendedKeyUsage::OID, SubjectAltName::OID];
    if has::<NameConstraints>(certificate)
        || content.extensions.iter().flatten().any(|it| it.critical && !understood.contains(&it.extn_id))
    {
        return Err(CertificateError::UnhandledCriticalExtension);
    }
    match content.get::<ExtendedKeyUsage>() {
        Ok(None) => Ok(()),
        Ok(Some((_, purposes))) if purposes.0.contains(&ID_KP_SERVER_AUTH) => Ok(()),
        _ => Err(CertificateError::InvalidPurpose),
    }
}

/// Whether it is an authority that may have this many others below it.
fn may_issue(certificate: &Certificate, below: usize) -> bool {
    let content = &certificate.tbs_certificate;
    let allows = |limits: BasicConstraints| {
        limits.ca && limits.path_len_constraint.is_none_or(|most| below <= usize::from(most))
    };
    content.get().is_ok_and(|limits| limits.is_some_and(|(_, limits)| allows(limits)))
        && content.get::<KeyUsage>().is_ok_and(|usage| usage.is_none_or(|(_, usage)| usage.key_cert_sign()))
}

fn has<Extension: AssociatedOid>(certificate: &Certificate) -> bool {
    certificate.tbs_certificate.extensions.iter().flatten().any(|it| it.extn_id == Extension::OID)
}

fn of_version_1(der: &CertificateDer) -> Option<Certificate> {
    Certificate::from_der(der).ok().filter(|it| it.tbs_certificate.version == Version::V1)
}

/// As in libpq, `*` stands for the host's first label.
fn has_common_name(certificate: &Certificate, host: &str) -> bool {
    let mut parts = certificate.tbs_certificate.subject.0.iter().flat_map(|part| part.0.iter());
    let Some(name) = parts.find(|part| part.oid == COMMON_NAME).map(|part| part.value.value()) else {
        return false;
    };
    let wildcard = host.split_once('.').map(|(_, domain)| format!("*.{domain}"));
    [Some(host), wildcard.as_deref()].into_iter().flatten().any(|it| name.eq_ignore_ascii_case(it.as_bytes()))
}

fn has_signed(
    signer: &Certificate,
    algorithm: &dyn SignatureVerificationAlgorithm,
    message: &[u8],
    signature: &[u8],
) -> bool {
    let key = &signer.tbs_certificate.subject_public_key_info;
    is_algorithm(&key.algorithm, &algorithm.public_key_alg_id())
        && key
            .subject_public_key
            .as_bytes()
            .is_some_and(|key| algorithm.verify_signature(key, message, signature).is_ok())
}

/// rustls names an algorithm by its identifier's content, without tag and length.
fn is_algorithm(identifier: &AlgorithmIdentifierOwned, content: &[u8]) -> bool {
    identifier.to_der().is_ok_and(|der| AnyRef::from_der(&der).is_ok_and(|any| any.value() == content))
}
