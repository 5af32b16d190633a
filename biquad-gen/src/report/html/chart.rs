//! Curves and marks, placed on a pair of axes for `templates/report/chart.html`.

use askama::Template;

use super::axis::Axis;

// The plotting area, in the units of the view box.
const WIDTH: f64 = 350.0;
const HEIGHT: f64 = 200.0;
pub const ASPECT: f64 = WIDTH / HEIGHT;
/// How far a drawn curve may stray from its points.
const TOLERANCE: f64 = 0.12;
/// Of one character of a tick's label.
const CHARACTER_WIDTH: f64 = 6.4;

pub type ChartPoint = (f64, f64);

#[derive(Template)]
#[template(path = "report/chart.html")]
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    /// Each path's CSS class and data.
    paths: Vec<(String, String)>,
    /// CSS classes and their meanings.
    legend: Vec<(String, String)>,
}

#[derive(Clone, Copy)]
pub enum Mark {
    Cross,
    Ring,
}

impl Chart {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self {
            title: title.to_owned(),
            x,
            y,
            paths: Vec::new(),
            legend: Vec::new(),
        }
    }

    /// Breaks where a value is NaN. An empty `name` stays out of the legend.
    pub fn curve(mut self, class: &str, name: &str, points: &[ChartPoint]) -> Self {
        let placed: Vec<ChartPoint> = points.iter().map(|&point| self.place(point)).collect();
        let mut data = String::new();
        for piece in placed.split(|(x, y)| x.is_nan() || y.is_nan()) {
            for (k, (x, y)) in simplified(piece).into_iter().enumerate() {
                data += &format!("{}{x:.1} {y:.1}", if k == 0 { 'M' } else { ' ' });
            }
        }
        self.paths.push((class.to_owned(), data));
        self.named(class, name)
    }

    pub fn marks(mut self, class: &str, mark: Mark, size: f64, points: &[ChartPoint]) -> Self {
        let (r, d) = (size / 2.0, size);
        let shape = match mark {
            Mark::Cross => format!("m-{r} -{r}l{d} {d}m0 -{d}l-{d} {d}"),
            Mark::Ring => format!("m-{r} 0a{r} {r} 0 0 0 {d} 0a{r} {r} 0 0 0 -{d} 0"),
        };
        let placed = points.iter().map(|&point| self.place(point));
        let shown = placed.filter(|(x, y)| (0.0..=WIDTH).contains(x) && (0.0..=HEIGHT).contains(y));
        let data = shown
            .map(|(x, y)| format!("M{x:.1} {y:.1}{shape}"))
            .collect();
        self.paths.push((format!("{class} mark"), data));
        self
    }

    pub fn named(mut self, class: &str, name: &str) -> Self {
        if !name.is_empty() {
            self.legend.push((class.to_owned(), name.to_owned()));
        }
        self
    }

    /// What lies far outside the frame is drawn in, since browsers mishandle huge coordinates.
    fn place(&self, (x, y): ChartPoint) -> ChartPoint {
        let near = |place: f64| place.clamp(-20.0, 21.0);
        (
            near(self.x.place(x)) * WIDTH,
            (1.0 - near(self.y.place(y))) * HEIGHT,
        )
    }

    fn grid(&self, major: bool) -> String {
        let of = |axis: &Axis| {
            axis.ticks()
                .into_iter()
                .filter(|tick| tick.1.is_some() == major)
        };
        let upright = of(&self.x).map(|(at, _)| format!("M{:.1} 0v{HEIGHT}", at * WIDTH));
        let level = of(&self.y).map(|(at, _)| format!("M0 {:.1}h{WIDTH}", (1.0 - at) * HEIGHT));
        upright.chain(level).collect()
    }

    /// Leaves out labels that would touch.
    fn x_labels(&self) -> Vec<(f64, String)> {
        let all: Vec<_> = labels(&self.x, |at| at * WIDTH).collect();
        let widest = all.iter().map(|(_, text)| text.chars().count() + 1).max();
        let gap = all.get(1).map_or(WIDTH, |second| second.0 - all[0].0);
        let stride = (widest.unwrap_or(0) as f64 * CHARACTER_WIDTH / gap).ceil();
        all.into_iter().step_by((stride as usize).max(1)).collect()
    }

    fn y_labels(&self) -> Vec<(f64, String)> {
        labels(&self.y, |at| (1.0 - at) * HEIGHT + 4.0).collect()
    }

    /// The room left of the frame.
    fn margin(&self) -> f64 {
        let widest = self
            .y_labels()
            .into_iter()
            .map(|(_, text)| text.chars().count())
            .max();
        (widest.unwrap_or(0).max(5) as f64 * CHARACTER_WIDTH + 22.0).ceil()
    }
}

fn labels(axis: &Axis, position: fn(f64) -> f64) -> impl Iterator<Item = (f64, String)> {
    let label = move |(at, text): (f64, Option<String>)| {
        Some((position(at).round() + 0.0, text?.replace('-', "−")))
    };
    axis.ticks().into_iter().filter_map(label)
}

/// Ramer, Douglas and Peucker's choice of the points that matter.
fn simplified(points: &[ChartPoint]) -> Vec<ChartPoint> {
    let [first, _, ..] = *points else {
        return Vec::new();
    };
    let (mut kept, mut start, mut ends) = (vec![first], 0, vec![points.len() - 1]);
    while let Some(&end) = ends.last() {
        let strays = (start + 1..end).map(|k| (distance(points[k], points[start], points[end]), k));
        match strays.max_by(|p, q| p.0.total_cmp(&q.0)) {
            Some((distance, k)) if distance > TOLERANCE => ends.push(k),
            _ => {
                kept.push(points[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// From `point` to the segment between `from` and `to`.
fn distance(point: ChartPoint, from: ChartPoint, to: ChartPoint) -> f64 {
    let (dx, dy, px, py) = (
        to.0 - from.0,
        to.1 - from.1,
        point.0 - from.0,
        point.1 - from.1,
    );
    let along = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
    let (x, y) = (px - along * dx, py - along * dy);
    (x * x + y * y).sqrt()
}
