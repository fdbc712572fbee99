//! The real server, from outside: a record's life, access, and operating.

mod accounts;
mod arrivals;
mod backups;
mod crew;
mod erasure;
mod joining;
mod linking;
mod nodes;
mod office_acts;
mod operating;
mod permissions;
mod released_stores;
mod separating;
mod signing;
mod summaries;
mod upgrading;
