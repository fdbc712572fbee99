mod in_force;

pub use in_force::rulebook;
