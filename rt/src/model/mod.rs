//! The models of libc: the table in `usher_abi`, read as wrappers, and the words that it uses.
//!
//! A model checks the bytes that the function acts on, and defines the bytes that it wrote.

mod call;
mod control;
mod direct;
mod extents;
mod kernel;
mod print;
mod scan;
mod signals;
mod sort;
mod text;
mod variadic;
mod verbs;

/// All that an entry of the table can name.
mod vocabulary {
    pub use super::call::Call;
    pub use super::{control::*, extents::*, kernel::*, print::*, scan::*};
    pub use super::{signals::*, sort::*, text::*, verbs::*};
}

macro_rules! table {
    (
        $(modelled {$(
            $name:ident $(| $alias:ident)* ($($arg:ident),*) $({ $($verb:ident($($operand:expr),*)),* })? $(by $body:ident)?
            $(-> $result:ident $(if $condition:expr)? => { $($later:ident($($later_operand:expr),*)),* })?;
        )*})?
        $(direct $direct:tt)? $(unwrapped $unwrapped:tt)? $(plain $plain:tt)?
    ) => {$($(
        #[allow(non_snake_case, unused_variables)]
        mod $name {
            use crate::model::vocabulary::*;

            extern "C" fn model(call: &mut Call) {
                let [$($arg),*] = call.parameters();
                $($(crate::model::vocabulary::$verb(call, $($operand),*);)*)?
                $($body(call);)?
                $(
                    let $result = call.result();
                    if true $(&& ($condition))? {
                        $(crate::model::vocabulary::$later(call, $($later_operand),*);)*
                    }
                )?
            }

            crate::model::call::model!(model: $name $($alias)*);
        }
    )*)?};
}

macro_rules! topics {
    ($($topic:ident),*) => {};
}

#[path = "../../abi/src/libc/table/mod.rs"]
mod table;
