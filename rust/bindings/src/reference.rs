//! The reference along a claimed path. The tuples are those of `onboard.control.reference`.

use covey_core::geometry::Point;
use covey_core::reference::{Agility, Corridor, Governor, Keel, Pace, Progress, RunOn, Segment};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type Triple = (f64, f64, f64);
type Target = (Triple, Triple, Triple);
type AgilityFields = (f64, f64, f64, f64);
type SegmentFields = ([Point; 2], [f64; 2], Point, f64, f64, Vec<Triple>);

#[derive(FromPyObject)]
struct RunOnFields {
    delay: f64,
    braking: f64,
    surge: f64,
    vertical: f64,
}

#[derive(FromPyObject)]
struct PaceFields {
    arc: f64,
    speed: f64,
}

#[derive(FromPyObject)]
struct BoundsFields {
    stop: f64,
    granted: f64,
    room: f64,
    run_on: RunOnFields,
    pace: Option<PaceFields>,
    speed_up: f64,
}

impl From<RunOnFields> for RunOn {
    fn from(fields: RunOnFields) -> Self {
        Self {
            delay: fields.delay,
            braking: fields.braking,
            surge: fields.surge,
            vertical: fields.vertical,
        }
    }
}

/// A stop is searched to its end, so it must have one.
fn motion(
    (acceleration, braking, jerk, period): AgilityFields,
    (along, speed, rate): Triple,
) -> PyResult<(Agility, Progress)> {
    let limits = [acceleration, braking, jerk, period];
    if !(limits.iter().all(|&limit| limit > 0.0) && (along + speed + rate).is_finite()) {
        return Err(PyValueError::new_err(
            "the limits must be positive, and the progress finite",
        ));
    }
    let agility = Agility {
        acceleration,
        braking,
        jerk,
        period,
    };
    let progress = Progress {
        along,
        speed,
        acceleration: rate,
    };
    Ok((agility, progress))
}

fn segment((ends, arcs, direction, fastest, spur, keels): SegmentFields) -> Segment {
    let keel = |(start, end, sag)| Keel { start, end, sag };
    Segment {
        ends,
        arcs,
        direction,
        fastest,
        spur,
        keels: keels.into_iter().map(keel).collect(),
    }
}

#[pyfunction]
fn advance_reference(
    agility: AgilityFields,
    progress: Triple,
    segments: Vec<SegmentFields>,
    bounds: BoundsFields,
    speed: f64,
    seconds: f64,
    count: usize,
) -> PyResult<(Triple, Vec<Target>)> {
    let (agility, progress) = motion(agility, progress)?;
    let segments = segments.into_iter().map(segment).collect();
    let corridor = Corridor::new(segments, bounds.granted, bounds.room, bounds.run_on.into())
        .ok_or_else(|| PyValueError::new_err("a path needs one or more segments"))?;
    let governor = Governor {
        corridor,
        agility,
        stop: bounds.stop,
        speed,
        speed_up: bounds.speed_up,
        pace: bounds
            .pace
            .map(|PaceFields { arc, speed }| Pace { arc, speed }),
    };
    let now = governor.advance(progress, seconds);
    let targets = governor.targets(now, count).into_iter();
    Ok((
        (now.along, now.speed, now.acceleration),
        targets.map(|t| t.map(Triple::from).into()).collect(),
    ))
}

#[pyfunction]
fn reference_reach(
    agility: AgilityFields,
    progress: Triple,
    wish: f64,
    notice: usize,
    run_on: Option<RunOnFields>,
) -> PyResult<f64> {
    let (agility, progress) = motion(agility, progress)?;
    Ok(agility.reach(progress, wish, notice, run_on.map(RunOn::from)))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(advance_reference, module)?)?;
    module.add_function(wrap_pyfunction!(reference_reach, module)?)
}
