//! Points and meshes on the unit sphere.

use std::collections::HashMap;

pub type Point = [f64; 3];

pub fn distance(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

pub fn unit(point: Point) -> Point {
    let length = distance(point, [0.0; 3]);
    point.map(|x| x / length)
}

/// `count` evenly spread points of the sphere with x below `limit`: a Fibonacci spiral around the x axis.
pub fn spiral(count: usize, limit: f64) -> impl Iterator<Item = Point> {
    let golden_angle = std::f64::consts::PI * (3.0 - 5.0_f64.sqrt());
    (0..count).map(move |k| {
        let x = (1.0 + limit) * (k as f64 + 0.5) / count as f64 - 1.0;
        let (radius, (sin, cos)) = ((1.0 - x * x).sqrt(), (golden_angle * k as f64).sin_cos());
        [x, radius * cos, radius * sin]
    })
}

/// An octahedron whose faces are each split in four `depth` times. Its triangles face outwards.
pub fn sphere(depth: usize) -> (Vec<Point>, Vec<[usize; 3]>) {
    let mut vertices =
        vec![[1., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [0., -1., 0.], [0., 0., 1.], [0., 0., -1.]];
    let mut triangles: Vec<_> = (0..4).flat_map(|k| [[k, (k + 1) % 4, 4], [(k + 1) % 4, k, 5]]).collect();
    for _ in 0..depth {
        let mut midpoints = HashMap::new();
        let mut between = |a: usize, b: usize| {
            *midpoints.entry((a.min(b), a.max(b))).or_insert_with(|| {
                vertices.push(unit([0, 1, 2].map(|axis| vertices[a][axis] + vertices[b][axis])));
                vertices.len() - 1
            })
        };
        let split = |[a, b, c]: [usize; 3]| {
            let (ab, bc, ca) = (between(a, b), between(b, c), between(c, a));
            [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
        };
        triangles = triangles.into_iter().flat_map(split).collect();
    }
    (vertices, triangles)
}
