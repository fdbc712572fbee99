pub async fn run(_app: crate::App) {}
