//! From the alarm to the hospital's board and the resuscitation register.

mod alarm_texts;
mod telephone_cpr;
