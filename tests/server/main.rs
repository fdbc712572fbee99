//! The real server, from outside: a record's life, access, and operating.

mod accounts;
mod arrivals;
mod backups;
mod clock;
mod crew;
mod erasure;
mod joining;
mod linking;
mod nodes;
mod office_acts;
mod operating;
mod permissions;
mod postgres;
mod released_stores;
mod retention;
mod scheduled_backups;
mod separating;
mod signing;
mod silence;
mod summaries;
mod upgrading;
