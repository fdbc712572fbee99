//! Dispatch catalogues, alarm texts and the telephone CPR module.
