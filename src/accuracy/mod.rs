//! Makes a space fit for plates and shells on the mesh that it is given. docs/choosing-a-mesh.md has the method.
//!
//! At an extraordinary vertex the map bends so hard that the space holds no quadratic there, however
//! small the faces. Refining at those vertices gives the map room, and fairing it then uses the room.

mod bending;
mod fair;
mod fit;
mod folds;
mod frame;
mod marks;
mod moves;
mod notes;
mod own_shape;
mod pins;
mod projection;
mod rounds;

pub use own_shape::ShapePoint;
pub(crate) use rounds::achieve;
