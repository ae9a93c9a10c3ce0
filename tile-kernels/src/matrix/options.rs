//! The small enums that select a case of an operation.

/// The side from which a matrix multiplies another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// A·B.
    Left,
    /// B·A.
    Right,
}

/// Which of a matrix, its transpose and its adjoint is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transpose {
    /// A itself.
    No,
    /// Aᵀ.
    Yes,
    /// Aᴴ, the conjugate transpose.
    Adjoint,
}

/// One triangle of a matrix, with the diagonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Triangle {
    /// On and below the diagonal.
    Lower,
    /// On and above the diagonal.
    Upper,
}

impl Triangle {
    /// Where the triangle lies in the transpose.
    #[must_use]
    pub fn transposed(self) -> Triangle {
        match self {
            Triangle::Lower => Triangle::Upper,
            Triangle::Upper => Triangle::Lower,
        }
    }
}

/// Whether a triangular matrix has its diagonal stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Diagonal {
    /// The diagonal is read from the matrix.
    Stored,
    /// The diagonal is all ones, and is not read.
    Unit,
}

/// How to read a square matrix as a triangular one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Triangular {
    /// The triangle that is read.
    pub triangle: Triangle,
    /// Whether the diagonal is read.
    pub diagonal: Diagonal,
}

impl Triangular {
    /// The lower triangle with its diagonal.
    pub const LOWER: Self = Self { triangle: Triangle::Lower, diagonal: Diagonal::Stored };
    /// The upper triangle with its diagonal.
    pub const UPPER: Self = Self { triangle: Triangle::Upper, diagonal: Diagonal::Stored };
    /// The lower triangle, with ones on the diagonal.
    pub const UNIT_LOWER: Self = Self { triangle: Triangle::Lower, diagonal: Diagonal::Unit };
    /// The upper triangle, with ones on the diagonal.
    pub const UNIT_UPPER: Self = Self { triangle: Triangle::Upper, diagonal: Diagonal::Unit };

    /// How to read the transpose.
    #[must_use]
    pub fn transposed(self) -> Self {
        Self { triangle: self.triangle.transposed(), ..self }
    }

    /// The elements that are read.
    pub fn part(self) -> Part {
        match (self.triangle, self.diagonal) {
            (triangle, Diagonal::Stored) => triangle.into(),
            (Triangle::Lower, Diagonal::Unit) => Part::StrictlyLower,
            (Triangle::Upper, Diagonal::Unit) => Part::StrictlyUpper,
        }
    }
}

/// The elements of a matrix that an operation may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// Every element.
    Full,
    /// On and below the diagonal.
    Lower,
    /// On and above the diagonal.
    Upper,
    /// Below the diagonal.
    StrictlyLower,
    /// Above the diagonal.
    StrictlyUpper,
}

impl Part {
    /// Where the part lies in the transpose.
    #[must_use]
    pub fn transposed(self) -> Part {
        match self {
            Part::Full => Part::Full,
            Part::Lower => Part::Upper,
            Part::Upper => Part::Lower,
            Part::StrictlyLower => Part::StrictlyUpper,
            Part::StrictlyUpper => Part::StrictlyLower,
        }
    }

    /// Whether element (i, j) belongs to the part.
    #[inline]
    pub fn contains(self, i: usize, j: usize) -> bool {
        match self {
            Part::Full => true,
            Part::Lower => i >= j,
            Part::Upper => i <= j,
            Part::StrictlyLower => i > j,
            Part::StrictlyUpper => i < j,
        }
    }

    /// What the part covers of block (i, j), when the matrix is cut into square blocks.
    #[doc(hidden)]
    #[inline]
    pub fn of_block(self, i: usize, j: usize) -> Option<Part> {
        if i == j { Some(self) } else { self.contains(i, j).then_some(Part::Full) }
    }
}

impl From<Triangle> for Part {
    fn from(triangle: Triangle) -> Part {
        match triangle {
            Triangle::Lower => Part::Lower,
            Triangle::Upper => Part::Upper,
        }
    }
}
