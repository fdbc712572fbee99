//! A `postgres://` URL, as libpq's manual describes it. The driver knows only a part of that.

use std::{
    io,
    net::{IpAddr, ToSocketAddrs},
    path::{Path, PathBuf},
    time::Duration,
};

use percent_encoding::percent_decode_str;
use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};

use crate::store::{Result, StoreError};

const USUAL_PORT: u16 = 5432;
const USUAL_PATIENCE: Duration = Duration::from_secs(5);

pub struct Address {
    pub servers: Vec<Server>,
    /// The PEM file to trust in place of the system's authorities.
    pub authority: Option<PathBuf>,
    pub checks_name: bool,
    /// How long a server may take to let us in.
    pub patience: Duration,
    given: Config,
}

pub struct Server {
    host: Host,
    /// Without it, the host's name is looked up.
    ip: Option<IpAddr>,
    port: u16,
}

fn refused(cause: impl Into<String>) -> StoreError {
    StoreError::Unavailable(format!("in its URL, {}", cause.into()))
}

impl Address {
    pub fn parse(url: &str, authority: Option<&Path>) -> Result<Self> {
        // As for the driver, a `?` in the password does not begin the parameters.
        let after_password = url.find('@').unwrap_or(0);
        let (start, query) =
            url.split_at(url[after_password..].find('?').map_or(url.len(), |at| after_password + at));
        let (mut mode, mut root, mut rest) = (None, None, Vec::new());
        for parameter in query.trim_start_matches('?').split('&').filter(|it| !it.is_empty()) {
            let (key, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            let value = percent_decode_str(value).decode_utf8_lossy().into_owned();
            match (key, value.as_str()) {
                ("sslmode", _) => mode = Some(value),
                ("sslrootcert", _) => root = Some(value),
                // A server that takes no writes is passed over in any case.
                ("target_session_attrs", "any" | "read-write" | "primary") => {}
                ("target_session_attrs", _) => {
                    return Err(refused("`target_session_attrs` must be primary, read-write or any"));
                }
                _ => rest.push(parameter),
            }
        }
        let joint = if rest.is_empty() { "" } else { "?" };
        let mut given: Config = format!("{start}{joint}{}", rest.join("&")).parse()?;
        let servers = servers(&given)?;

        let named = root.as_deref().filter(|root| *root != "system").map(Path::new);
        let authority = authority.or(named).map(Path::to_owned);
        let is_plain = match mode.as_deref() {
            Some("disable") => true,
            None | Some("allow" | "prefer") => {
                authority.is_none() && root.is_none() && servers.iter().all(Server::is_local)
            }
            Some("verify-ca") if authority.is_none() => {
                return Err(refused(
                    "`sslmode=verify-ca` needs `sslrootcert` or --database-ca: the system's authorities vouch for anybody",
                ));
            }
            Some("require" | "verify-ca" | "verify-full") => false,
            Some(_) => return Err(refused("`sslmode` must be disable, require, verify-ca or verify-full")),
        };
        given.ssl_mode(if is_plain { SslMode::Disable } else { SslMode::Require });
        let patience = given.get_connect_timeout().copied().unwrap_or(USUAL_PATIENCE);
        Ok(Self { servers, authority, checks_name: mode.as_deref() != Some("verify-ca"), patience, given })
    }

    /// One for each of the server's addresses. Given several, the driver would wait for ever on one that hangs.
    pub fn configs(&self, server: &Server) -> io::Result<Vec<Config>> {
        let mut config = self.without_servers();
        config.port(server.port);
        let name = match &server.host {
            Host::Tcp(name) => name,
            #[cfg(unix)]
            Host::Unix(folder) => {
                return Ok(vec![config.host_path(folder).ssl_mode(SslMode::Disable).clone()]);
            }
        };
        let ips = match server.ip {
            Some(ip) => vec![ip],
            None => (name.as_str(), server.port).to_socket_addrs()?.map(|found| found.ip()).collect(),
        };
        Ok(ips.into_iter().map(|ip| config.clone().host(name).hostaddr(ip).clone()).collect())
    }

    fn without_servers(&self) -> Config {
        let (given, mut config) = (&self.given, Config::new());
        given.get_user().map(|user| config.user(user));
        given.get_password().map(|password| config.password(password));
        given.get_dbname().map(|name| config.dbname(name));
        given.get_options().map(|options| config.options(options));
        given.get_keepalives_interval().map(|interval| config.keepalives_interval(interval));
        given.get_keepalives_retries().map(|retries| config.keepalives_retries(retries));
        config
            .ssl_mode(given.get_ssl_mode())
            .ssl_negotiation(given.get_ssl_negotiation())
            .channel_binding(given.get_channel_binding())
            .application_name("rendezvous")
            .keepalives(given.get_keepalives())
            .keepalives_idle(Duration::from_secs(15))
            .tcp_user_timeout(Duration::from_secs(30));
        config
    }
}

fn servers(given: &Config) -> Result<Vec<Server>> {
    let (hosts, ips, ports) = (given.get_hosts(), given.get_hostaddrs(), given.get_ports());
    let count = hosts.len().max(ips.len());
    if ![hosts.len(), ips.len()].iter().all(|length| [0, count].contains(length))
        || ![0, 1, count].contains(&ports.len())
    {
        return Err(refused("`host`, `hostaddr` and `port` must list the same number of servers"));
    }
    let server = |index: usize| {
        let ip = ips.get(index).copied();
        let name = hosts.get(index).filter(|host| match host {
            Host::Tcp(name) => !name.is_empty(),
            #[cfg(unix)]
            Host::Unix(_) => ip.is_none(),
        });
        let host = name.cloned().or(ip.map(|ip| Host::Tcp(ip.to_string())))?;
        Some(Server { host, ip, port: ports.get(index).or(ports.first()).copied().unwrap_or(USUAL_PORT) })
    };
    (0..count.max(1)).map(server).collect::<Option<_>>().ok_or_else(|| refused("the host is missing"))
}

impl Server {
    /// It is the address that is connected to, whatever the name.
    fn is_local(&self) -> bool {
        match (&self.host, self.ip) {
            (_, Some(ip)) => ip.is_loopback(),
            (Host::Tcp(name), None) => {
                name == "localhost" || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
            }
            #[cfg(unix)]
            (Host::Unix(_), None) => true,
        }
    }
}

impl std::fmt::Display for Server {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.host {
            Host::Tcp(name) => write!(out, "{name}:{}", self.port),
            #[cfg(unix)]
            Host::Unix(folder) => write!(out, "{}:{}", folder.display(), self.port),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_is_reached_in_plain_text_unless_the_url_says_so() {
        for (rest, is_plain) in [
            ("localhost/db", true),
            ("/db?host=/run/postgresql", true),
            ("/db?hostaddr=127.0.0.1", true),
            ("db.example/db?sslmode=disable", true),
            ("db.example/db", false),
            ("db.example/db?sslmode=allow", false),
            ("/db?hostaddr=192.0.2.1", false),
            (":5433/db?hostaddr=192.0.2.1&sslmode=prefer", false),
            ("localhost/db?hostaddr=192.0.2.1", false),
            ("/db?hostaddr=127.0.0.1,192.0.2.1", false),
            ("/db?host=/run/postgresql&hostaddr=192.0.2.1", false),
            ("localhost/db?sslrootcert=system", false),
        ] {
            let address = Address::parse(&format!("postgres://user:a?sslmode=disable@{rest}"), None).unwrap();
            assert_eq!(address.without_servers().get_ssl_mode() == SslMode::Disable, is_plain, "{rest}");
            assert_eq!(address.given.get_password(), Some(&b"a?sslmode=disable"[..]));
        }
    }

    #[test]
    fn a_url_that_cannot_work_is_refused_with_its_fault_and_without_its_password() {
        for (rest, fault) in [
            ("/db", "host is missing"),
            ("a,b/db?hostaddr=192.0.2.1", "same number"),
            ("a/db?sslmode=on", "`sslmode` must be"),
            ("a/db?sslmode=verify-ca", "needs `sslrootcert`"),
            ("a/db?target_session_attrs=standby", "must be primary"),
            ("a/db?sslmod=require", "sslmod"),
        ] {
            let said =
                Address::parse(&format!("postgres://user:geheim@{rest}"), None).err().unwrap().to_string();
            assert!(said.contains(fault) && !said.contains("geheim"), "{said}");
        }
    }
}
