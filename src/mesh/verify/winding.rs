//! A face's loops in the parameter plane, sorted into rows to tell quickly what they enclose.

use glam::DVec2;

/// The mean number of rows that a side may reach into, beyond its first.
const ROWS_PER_SIDE: f64 = 2.0;

pub(super) struct Winding {
    bottom: f64,
    rows_per_unit: f64,
    rows: Vec<Vec<[DVec2; 2]>>,
}

impl Winding {
    pub fn new(sides: &[[DVec2; 2]]) -> Self {
        let heights = || sides.iter().map(|[from, _]| from.y);
        let bottom = heights().fold(f64::INFINITY, f64::min);
        let height = heights().fold(bottom, f64::max) - bottom;
        let climb: f64 = sides.iter().map(|[from, to]| (to.y - from.y).abs()).sum();
        let rows_per_unit = ROWS_PER_SIDE * sides.len() as f64 / climb;
        let rows = vec![Vec::new(); sides.len().min((height * rows_per_unit) as usize) + 1];
        let mut winding = Self { bottom, rows_per_unit, rows };
        for &side in sides {
            let [from, to] = side.map(|end| winding.row_at(end.y));
            winding.rows[from.min(to)..=from.max(to)].iter_mut().for_each(|row| row.push(side));
        }
        winding
    }

    fn row_at(&self, v: f64) -> usize {
        (((v - self.bottom) * self.rows_per_unit) as usize).min(self.rows.len() - 1)
    }

    /// By the winding number, counted along a ray towards greater u.
    pub fn contains(&self, uv: DVec2) -> bool {
        let crossing = |&[from, to]: &[DVec2; 2]| {
            let side = (to - from).perp_dot(uv - from);
            match (from.y <= uv.y, to.y <= uv.y) {
                (true, false) => i64::from(side > 0.0),
                (false, true) => -i64::from(side < 0.0),
                _ => 0,
            }
        };
        self.rows[self.row_at(uv.y)].iter().map(crossing).sum::<i64>() > 0
    }
}
