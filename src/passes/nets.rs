//! A tile's control net, which is cut from its patch's.

use glam::{UVec2, Vec4};

/// The control net of one tile.
pub(super) struct Net<'a> {
    pub points: &'a mut [Vec4],
    pub degree: UVec2,
}

impl Net<'_> {
    #[inline(always)]
    pub fn get(&self, i: i32, j: i32) -> Vec4 {
        let last = self.degree.as_ivec2();
        self.points[(j.max(0).min(last.y) * (last.x + 1) + i.max(0).min(last.x)) as usize]
    }

    /// Cuts the net down to one of its tiles.
    #[inline(always)]
    pub fn cut_down(&mut self, at: UVec2, tiles: UVec2) {
        let (p, q) = (self.degree.x as usize, self.degree.y as usize);
        for j in 0..q + 1 {
            self.restrict(j * (p + 1), 1, p, at.x, tiles.x);
        }
        for i in 0..p + 1 {
            self.restrict(i, p + 1, q, at.y, tiles.y);
        }
    }

    /// Cuts one line of the net down to part `index` of `count`, by de Casteljau's algorithm.
    #[inline(always)]
    fn restrict(&mut self, first: usize, stride: usize, degree: usize, index: u32, count: u32) {
        let line = &mut self.points[first..];
        let (end, start) = ((index + 1) as f32 / count as f32, index as f32 / (index + 1) as f32);
        for level in 0..if index + 1 < count { degree } else { 0 } {
            for i in (level..degree).rev() {
                let before = line[i * stride];
                line[(i + 1) * stride] = before + (line[(i + 1) * stride] - before) * end;
            }
        }
        for level in 0..if index > 0 { degree } else { 0 } {
            for i in 0..degree - level {
                let before = line[i * stride];
                line[i * stride] = before + (line[(i + 1) * stride] - before) * start;
            }
        }
    }
}
