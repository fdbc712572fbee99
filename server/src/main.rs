fn main() -> std::process::ExitCode {
    rendezvous_server::cli::main()
}
