//! Matrices as `D3DMATRIX` has them: four rows, which a row vector multiplies from the left.

pub(crate) type Matrix = [[f32; 4]; 4];

pub(crate) const IDENTITY: Matrix =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

#[inline]
pub(super) fn transform([x, y, z, w]: [f32; 4], [a, b, c, d]: &Matrix) -> [f32; 4] {
    std::array::from_fn(|column| x * a[column] + y * b[column] + z * c[column] + w * d[column])
}

#[inline]
pub(super) fn product([a, b, c, d]: &Matrix, second: &Matrix) -> Matrix {
    [transform(*a, second), transform(*b, second), transform(*c, second), transform(*d, second)]
}

/// What `dp4` takes.
#[inline]
pub(super) fn columns([a, b, c, d]: &Matrix) -> Matrix {
    std::array::from_fn(|column| [a[column], b[column], c[column], d[column]])
}

/// The inverse transpose of the upper three by three. Of a singular matrix, its cofactors.
#[inline]
pub(super) fn for_normals([a, b, c, _]: &Matrix) -> Matrix {
    let cross = |u: &[f32; 4], v: &[f32; 4]| {
        [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0], 0.0]
    };
    let cofactors = [cross(b, c), cross(c, a), cross(a, b), [0.0; 4]];
    let scale = (a[0] * cofactors[0][0] + a[1] * cofactors[0][1] + a[2] * cofactors[0][2]).recip();
    if scale.is_finite() { cofactors.map(|row| row.map(|value| value * scale)) } else { cofactors }
}

/// The plane that cuts points after `matrix` where `plane` cut them before it. `None` if the matrix is singular.
pub(super) fn carry_plane(plane: [f32; 4], matrix: &Matrix) -> Option<[f32; 4]> {
    let mut rows: [[f64; 5]; 4] = std::array::from_fn(|row| {
        let [a, b, c, d] = matrix[row];
        [a, b, c, d, plane[row]].map(f64::from)
    });
    for column in 0..4 {
        let largest = (column..4).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, largest);
        let pivot = rows[column].map(|value| value / rows[column][column]);
        rows = rows.map(|row| std::array::from_fn(|at| row[at] - row[column] * pivot[at]));
        rows[column] = pivot;
    }
    Some(rows.map(|row| row[4] as f32)).filter(|plane| plane.iter().all(|value| value.is_finite()))
}
