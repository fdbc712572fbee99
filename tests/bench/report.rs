//! Results as Markdown tables, on standard output.

use std::fmt;

/// The columns of the two peers, after Rendezvous's.
const PEER_COLUMNS: std::ops::Range<usize> = 1..3;

pub enum Better {
    Less,
    More,
}

pub struct Table(Vec<Vec<String>>);

pub fn progress(what: &str) {
    eprintln!("measuring: {what}");
}

impl Table {
    pub fn new<const N: usize>(header: [&str; N]) -> Self {
        Self(vec![header.map(str::to_owned).into()])
    }

    pub fn comparing(servers: impl Iterator<Item = &'static str>) -> Self {
        let header = [""].into_iter().chain(servers).chain(["Times better than the better peer"]);
        Self(vec![header.map(str::to_owned).collect()])
    }

    pub fn figures(&mut self, name: &str, figures: &[f64]) {
        let cells = figures.iter().map(|figure| match figure.abs() {
            ..10.0 => format!("{figure:.2}"),
            10.0..100.0 => format!("{figure:.1}"),
            _ => format!("{figure:.0}"),
        });
        self.0.push([name.to_owned()].into_iter().chain(cells).collect());
    }

    pub fn compare(&mut self, name: &str, better: Better, figures: &[f64]) {
        let peers = figures[PEER_COLUMNS].iter().copied();
        let advantage = match better {
            Better::Less => peers.fold(f64::INFINITY, f64::min) / figures[0],
            Better::More => figures[0] / peers.fold(0.0, f64::max),
        };
        self.figures(name, &[figures, &[advantage]].concat());
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (index, row) in self.0.iter().enumerate() {
            writeln!(out, "| {} |", row.join(" | "))?;
            if index == 0 {
                writeln!(out, "| --- |{}", " ---: |".repeat(row.len() - 1))?;
            }
        }
        Ok(())
    }
}
