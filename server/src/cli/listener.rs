//! The listening socket, with TLS or without.

use std::{
    io::ErrorKind,
    net::{SocketAddr, TcpListener, ToSocketAddrs},
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail};
use axum::Router;
use axum_server::{
    Handle, Server,
    accept::NoDelayAcceptor,
    tls_rustls::{RustlsAcceptor, RustlsConfig},
};
use clap::builder::BoolishValueParser;
use parking_lot::Mutex;

use crate::extract::SILENCE;

/// Thousands of devices reconnect at once when a node comes back.
const BACKLOG: u32 = 4096;
const CERTIFICATE_RELOAD: Duration = Duration::from_secs(3600);
/// Bounds a request's head, and so what a connection holds before anybody has signed in.
const HEAD_BYTES: usize = 96 * 1024;
const COMPLAIN_EVERY: Duration = Duration::from_secs(60);

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Network")]
pub struct ListenArgs {
    /// The address to listen on
    #[arg(long, env = "RENDEZVOUS_LISTEN", value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: String,
    /// Serve HTTPS with this certificate chain, which is read again every hour
    #[arg(long, env = "RENDEZVOUS_TLS_CERT", value_name = "PEM")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key
    #[arg(long, env = "RENDEZVOUS_TLS_KEY", value_name = "PEM")]
    tls_key: Option<PathBuf>,
    /// Serve plain HTTP beyond loopback, because a proxy in front does TLS
    #[arg(long, env = "RENDEZVOUS_ALLOW_PLAIN_HTTP", value_parser = BoolishValueParser::new())]
    allow_plain_http: bool,
}

pub struct Listener {
    socket: TcpListener,
    tls: Option<(RustlsConfig, PathBuf, PathBuf)>,
}

impl ListenArgs {
    pub async fn bind(&self) -> Result<Listener> {
        let address = resolve(&self.listen)?;
        let tls = match (self.tls_cert.clone(), self.tls_key.clone()) {
            (Some(certificate), Some(key)) => {
                let config = RustlsConfig::from_pem_file(&certificate, &key).await.with_context(|| {
                    format!(
                        "cannot use the certificate {} with the key {}",
                        certificate.display(),
                        key.display()
                    )
                })?;
                Some((config, certificate, key))
            }
            (None, None) if address.ip().is_loopback() || self.allow_plain_http => None,
            (None, None) => bail!(
                "{address} can be reached from other machines, and health data must not travel in the clear: \
                 give --tls-cert and --tls-key, or --allow-plain-http behind a proxy that does TLS"
            ),
            _ => bail!("--tls-cert and --tls-key go together"),
        };
        Ok(Listener { socket: bind(address)?, tls })
    }
}

pub fn resolve(address: &str) -> Result<SocketAddr> {
    let found = address.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    found.ok_or_else(|| anyhow!("`{address}` is no address to listen on; write it as 127.0.0.1:8080"))
}

pub fn bind(address: SocketAddr) -> Result<TcpListener> {
    let listen = || {
        let socket = if address.is_ipv4() {
            tokio::net::TcpSocket::new_v4()
        } else {
            tokio::net::TcpSocket::new_v6()
        }?;
        socket.set_reuseaddr(cfg!(unix))?;
        socket.bind(address)?;
        socket.listen(BACKLOG)?.into_std()
    };
    listen().map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => {
            anyhow!("the address {address} is already in use; stop what uses that port, or choose another with --listen")
        }
        _ => anyhow!("cannot listen on {address}: {error}"),
    })
}

/// Drops connections that fall silent before a request, or between two. Those inside a body are the extractors' job.
pub fn impatient_server(socket: TcpListener) -> Result<Server<SocketAddr>> {
    let complained_at = Mutex::new(None::<Instant>);
    let complain = move |peer: Option<&SocketAddr>, error: &std::io::Error| {
        let mut complained_at = complained_at.lock();
        // With a peer, it is only that one's handshake that failed.
        if peer.is_none() && complained_at.is_none_or(|at| at.elapsed() >= COMPLAIN_EVERY) {
            *complained_at = Some(Instant::now());
            tracing::error!(%error, "cannot accept connections; if descriptors have run out, raise the limit on open files");
        }
    };
    let mut server =
        axum_server::from_tcp(socket)?.first_request_timeout(SILENCE).accept_error_handler(complain);
    server.http_builder().http1().header_read_timeout(SILENCE).max_buf_size(HEAD_BYTES);
    server.http_builder().http2().keep_alive_interval(SILENCE / 2).keep_alive_timeout(SILENCE / 2);
    Ok(server)
}

impl Listener {
    pub fn has_tls(&self) -> bool {
        self.tls.is_some()
    }

    /// Whether it listens on every interface, so that [`Self::url`] names no machine.
    pub fn is_everywhere(&self) -> Result<bool> {
        Ok(self.socket.local_addr()?.ip().is_unspecified())
    }

    pub fn url(&self) -> Result<String> {
        Ok(format!("{}://{}", if self.has_tls() { "https" } else { "http" }, self.socket.local_addr()?))
    }

    pub async fn serve(self, router: Router, handle: Handle<SocketAddr>) -> Result<()> {
        let service = router.into_make_service_with_connect_info::<SocketAddr>();
        let server = impatient_server(self.socket)?.handle(handle);
        match self.tls {
            None => server.acceptor(NoDelayAcceptor).serve(service).await?,
            Some((config, certificate, key)) => {
                tokio::spawn(keep_reloading(config.clone(), certificate, key));
                server.acceptor(RustlsAcceptor::new(config).acceptor(NoDelayAcceptor)).serve(service).await?;
            }
        }
        Ok(())
    }
}

async fn keep_reloading(config: RustlsConfig, certificate: PathBuf, key: PathBuf) {
    loop {
        tokio::time::sleep(CERTIFICATE_RELOAD).await;
        if let Err(error) = config.reload_from_pem_file(&certificate, &key).await {
            tracing::warn!(%error, "cannot read the certificate again; keeping the old one");
        }
    }
}
