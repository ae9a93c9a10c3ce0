//! The way that each family takes for a given problem, so that tests can be sure to take them all.

pub use crate::blas::host::{
    GemvRoute, ProductRoute, SymmRoute, TriangularRoute, is_worth_packing,
};
pub use crate::cholesky::CholeskyRoute;
pub use crate::lu::LuRoute;
pub use crate::qr::{PanelRoute, QrRoute};
pub use crate::svd::SvdRoute;
