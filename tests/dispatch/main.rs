//! From the alarm to the hospital's board and the resuscitation register.

mod alarm_texts;
mod board;
mod catalogue_import;
mod control_centre;
mod handover;
mod one_account;
mod parse_command;
mod pre_notification;
mod readers;
mod register;
mod scene;
mod several_records;
mod telephone_cpr;
