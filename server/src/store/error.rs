pub type Result<T, E = StoreError> = std::result::Result<T, E>;

/// No variant carries a stored value, because errors are logged.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the disk that holds the database is full")]
    Full,
    #[error("the database cannot be used: {0}")]
    Unavailable(String),
    #[error("the database refused a statement: {0}")]
    Statement(String),
    #[error("the database holds something unreadable: {0}")]
    Damaged(String),
    #[error("a text contains the character NUL, which cannot be stored")]
    NulInText,
    #[error(
        "the store has format {found}, and this version of Rendezvous knows formats up to {known}; \
         install the newer version"
    )]
    TooNew { found: i64, known: i64 },
    #[error("the target store is not empty; name an empty folder or database")]
    NotEmpty,
}
