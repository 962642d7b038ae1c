//! Enums whose variants name the places of an array, so that nothing is reached by its number.

/// Defines the enum with `ALL` and `COUNT`, and lets it index any array of `COUNT` entries.
macro_rules! named {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$variant_meta:meta])* $variant:ident),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum $name {
            $($(#[$variant_meta])* $variant),*
        }

        impl $name {
            pub const COUNT: usize = [$(Self::$variant),*].len();
            pub const ALL: [Self; Self::COUNT] = [$(Self::$variant),*];
        }

        impl<T> std::ops::Index<$name> for [T; $name::COUNT] {
            type Output = T;

            #[inline(always)]
            fn index(&self, name: $name) -> &T {
                &self[name as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for [T; $name::COUNT] {
            #[inline(always)]
            fn index_mut(&mut self, name: $name) -> &mut T {
                &mut self[name as usize]
            }
        }
    };
}

pub(crate) use named;
