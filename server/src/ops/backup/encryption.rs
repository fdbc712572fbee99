//! Backups in the format of `age`. The server has only public keys, so it cannot read what it wrote.

use std::{
    fs::File,
    io::{self, BufReader, ErrorKind, Read, Write},
    path::Path,
};

use age::{DecryptError, Decryptor, Encryptor, IdentityFile, Recipient};
use anyhow::{Context, Result, anyhow, bail};

use crate::store::StoreError;

pub const MAGIC: &[u8] = b"age-encryption.org/";

/// With none, nothing is encrypted.
#[derive(Default)]
pub struct Recipients(Vec<Box<dyn Recipient + Send + Sync>>);

impl Recipients {
    /// No error quotes a key, which may be the secret one.
    #[expect(deprecated, reason = "the `age-keygen` of Debian makes only X25519 keys")]
    pub fn parse(keys: &[String]) -> Result<Self> {
        let mut recipients = Self::default();
        for (number, key) in (1..).zip(keys.iter().map(|key| key.trim())) {
            recipients.0.push(match (key.parse::<age::x25519::Recipient>(), key.parse::<age::pq::Recipient>()) {
                (Ok(key), _) => Box::new(key),
                (_, Ok(key)) => Box::new(key),
                _ if key.contains("AGE-SECRET-KEY") => {
                    bail!("--backup-recipient has a secret key, which must stay off this machine; give its public key, age1…")
                }
                _ => bail!("--backup-recipient number {number} is no public key of age; `age-keygen -y FILE` prints one"),
            });
        }
        if !recipients.is_empty() {
            recipients.encryptor().context("cannot use --backup-recipient")?;
        }
        Ok(recipients)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn encryptor(&self) -> Result<Encryptor> {
        Ok(Encryptor::with_recipients(self.0.iter().map(|key| key.as_ref() as &dyn Recipient))?)
    }

    pub fn copy(&self, from: &mut File, to: &mut File) -> Result<()> {
        if self.is_empty() {
            return Ok(io::copy(from, to).map(drop)?);
        }
        let mut encrypting = self.encryptor()?.wrap_output(to)?;
        io::copy(from, &mut encrypting)?;
        Ok(encrypting.finish().map(drop)?)
    }
}

/// `identity` is a file from `age-keygen`, or `-` for standard input.
pub fn decrypt(from: impl Read, identity: &Path, to: &mut impl Write) -> Result<()> {
    let keys = match identity.to_str() {
        Some("-") => IdentityFile::from_buffer(io::stdin().lock()),
        _ => File::open(identity).and_then(|file| IdentityFile::from_buffer(BufReader::new(file))),
    };
    let keys =
        keys.with_context(|| format!("cannot read a secret key of age from {}", identity.display()))?;
    let keys = keys.into_identities()?;
    let damaged = || anyhow!(StoreError::Damaged("the encrypted file is cut off or changed".to_owned()));
    let of_io = |error: io::Error| match error.kind() {
        ErrorKind::InvalidData | ErrorKind::UnexpectedEof => damaged(),
        _ => error.into(),
    };
    let opened = Decryptor::new_buffered(BufReader::new(from))
        .and_then(|file| file.decrypt(keys.iter().map(|key| key.as_ref() as &dyn age::Identity)));
    match opened {
        Ok(mut plain) => io::copy(&mut plain, to).map(drop).map_err(of_io),
        Err(DecryptError::NoMatchingKeys) => {
            bail!("it is not encrypted to any key in {}", identity.display())
        }
        Err(DecryptError::Io(error)) => Err(of_io(error)),
        Err(_) => Err(damaged()),
    }
}
