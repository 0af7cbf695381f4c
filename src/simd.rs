//! Arithmetic on as many doubles at once as the processor allows, chosen at run time.
//!
//! Code on [`Lanes`] must be inlined into a [`pulp::WithSimd`] body, or it loses the instruction set.

use std::ops::{Add, Div, Mul, Sub};

use pulp::{Arch, Simd};

/// Tables are padded to whole blocks, which every instruction set in use divides.
pub(crate) const BLOCK: usize = 4;

/// A number at each of four points. The compiler makes vector code of its arithmetic, and fuses none of it.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(crate) struct Block(pub [f64; BLOCK]);

// SAFETY: it is four doubles and no padding, so zeros are a value of it.
#[allow(unsafe_code)]
unsafe impl bytemuck::Zeroable for Block {}
// SAFETY: so are any other bits.
#[allow(unsafe_code)]
unsafe impl bytemuck::Pod for Block {}

impl Block {
    pub const ZERO: Self = Self([0.0; BLOCK]);

    #[inline(always)]
    pub fn times(self, factor: f64) -> Self {
        self * Self([factor; BLOCK])
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a.sqrt(), b.sqrt(), c.sqrt(), d.sqrt()])
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }

    /// Zero at the points that are not to be kept.
    #[inline(always)]
    pub fn masked(self, keep: [bool; BLOCK]) -> Self {
        let entry = |k: usize| if keep[k] { self.0[k] } else { 0.0 };
        Self([entry(0), entry(1), entry(2), entry(3)])
    }

    /// The entries from `lane` on, which is a multiple of the number of lanes.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, lane: usize) -> Lanes<S> {
        Lanes::load(simd, &self.0[lane & (BLOCK - Lanes::<S>::COUNT)..])
    }
}

/// Σ_a `coefficients[a]` `rows[a]`, for the `N` blocks from `first` of each row. So many sums must fit the registers.
#[inline(always)]
pub(crate) fn combination<S: Simd, const N: usize>(
    simd: S,
    coefficients: &[f64],
    rows: &[impl AsRef<[Block]>],
    first: usize,
) -> [Block; N] {
    let mut out = [Block::ZERO; N];
    for lane in (0..BLOCK).step_by(Lanes::<S>::COUNT) {
        let mut sums = [Lanes::splat(simd, 0.0); N];
        for (&coefficient, row) in coefficients.iter().zip(rows) {
            for (sum, block) in sums.iter_mut().zip(&row.as_ref()[first..][..N]) {
                *sum = *sum + Lanes::splat(simd, coefficient) * block.load(simd, lane);
            }
        }
        sums.iter().zip(&mut out).for_each(|(sum, out)| sum.store(&mut out.0[lane..]));
    }
    out
}

/// The widest instructions of this processor, or none.
pub(crate) fn instructions(vector: bool) -> Arch {
    if vector {
        Arch::new()
    } else {
        Arch::Scalar
    }
}

/// Runs a hot loop as a function of its own. Inlined into a large one, its sums would leave the registers.
#[inline(never)]
pub(crate) fn apart<S: Simd, R>(simd: S, body: impl FnOnce() -> R) -> R {
    simd.vectorize(body)
}

/// Hints that an item will soon be used. The index may lie past the end.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    // SAFETY: every x86-64 processor has the instruction, which reads nothing and cannot fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(S, S::f64s);

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// The first entries of a slice.
    #[inline(always)]
    pub fn load(simd: S, from: &[f64]) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..Self::COUNT])))
    }

    #[inline(always)]
    pub fn store(self, to: &mut [f64]) {
        to[..Self::COUNT].copy_from_slice(bytemuck::cast_slice(std::slice::from_ref(&self.1)));
    }

    /// One of the lanes.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&self.1))[lane]
    }

    /// Stores the lanes that fit.
    #[inline(always)]
    pub fn store_some(self, to: &mut [f64]) {
        if to.len() >= Self::COUNT {
            self.store(to);
        } else {
            self.0.partial_store_f64s(to, self.1);
        }
    }

    /// `self + a * b`.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        // Without vector instructions a fused operation would be a slow library call.
        if Self::COUNT == 1 {
            self + a * b
        } else {
            Self(self.0, self.0.mul_add_f64s(a.1, b.1, self.1))
        }
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $lanes:ident) => {
        impl $name for Block {
            type Output = Self;

            #[inline(always)]
            fn $method(self, Self(b): Self) -> Self {
                let a = self.0;
                Self([a[0].$method(b[0]), a[1].$method(b[1]), a[2].$method(b[2]), a[3].$method(b[3])])
            }
        }

        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$lanes(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);
