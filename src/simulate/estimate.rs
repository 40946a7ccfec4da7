//! Rates derived from raw counts.

use super::importance::Importance;
use super::{Interval, Tally};

named_enum! {
    /// What ended a run.
    pub enum Stop("stop") {
        /// It had the number of frames that was asked for.
        Frames = "frames",
        /// It had its error target, its least number of frames, and an interval to trust.
        Errors = "errors",
        /// It had the most frames allowed.
        Cap = "cap",
        /// It was asked to stop.
        Interrupted = "interrupted",
        /// Nothing was run: the counts are those of a store.
        Stored = "stored",
    }
}

/// The result of a run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The number of frames.
    pub frames: u64,
    /// The bit errors. With importance sampling, those of the moved bits.
    pub errors: u64,
    /// The BER. With importance sampling it may be cited only if [`Importance::doubt`] is `None`.
    pub ber: f64,
    /// Its 95% interval.
    pub interval: Interval,
    /// Flips a bit.
    pub flip_rate: f64,
    /// Steps with a flip, or iterations, a frame: the depth of the network of Section 5.1.
    pub steps: f64,
    /// Additions a bit, with y and H given (Section 3.4).
    pub additions_per_bit: f64,
    /// What ended the run.
    pub stop: Stop,
    /// What importance sampling saw, if it was used.
    pub importance: Option<Importance>,
    pub(crate) tally: Tally,
}

impl Estimate {
    pub(crate) fn new(tally: Tally, bits: usize, stop: Stop) -> Self {
        let frames = tally.frames();
        let per_frame = |count: f64| count / frames.max(1) as f64;
        let mut estimate = Self {
            frames,
            errors: tally.errors(),
            ber: per_frame(tally.errors() as f64) / bits as f64,
            interval: Interval::over_frames(&tally.histogram, bits),
            flip_rate: per_frame(tally.flips as f64) / bits as f64,
            steps: per_frame(tally.steps as f64),
            additions_per_bit: per_frame(tally.additions as f64) / bits as f64,
            stop,
            importance: None,
            tally,
        };
        super::importance::reweight(&mut estimate, bits);
        estimate
    }

    /// (bit errors in a frame, number of such frames), ascending. Importance sampling leaves the moved bit out.
    pub fn histogram(&self) -> &[(u32, u64)] {
        &self.tally.histogram
    }

    /// The errors of each bit of a fixed channel. It is empty for an ensemble.
    pub fn bit_errors(&self) -> &[u64] {
        &self.tally.bit_errors
    }

    /// Why the estimate should not be taken at face value, if there is a reason.
    pub fn caveat(&self) -> Option<String> {
        match &self.importance {
            Some(importance) => importance.doubt.map(|doubt| format!("inconclusive: {doubt}")),
            None if self.frames == 0 => Some("no frames were run".into()),
            None if self.errors == 0 => Some("no errors: ber_high is an upper limit that allows for a burst".into()),
            None => (!self.interval.trusted).then(|| "too few bad frames were seen to trust the interval".into()),
        }
    }
}
