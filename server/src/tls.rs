//! The cryptography behind all TLS in this process.

use rustls::crypto::CryptoProvider;

#[expect(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but is in the binary anyway and builds anywhere"
)]
pub fn provider() -> CryptoProvider {
    rustls::crypto::ring::default_provider()
}

/// For libraries that ask the process. Safe to repeat.
pub fn install_provider() {
    // The error only says that one is installed already.
    let _ = provider().install_default();
}
