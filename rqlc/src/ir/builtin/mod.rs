//! Built-in operations. Each is one function of the runtime, with one entry in [`table`].

mod overload;
mod signature;
pub(crate) mod table;

pub(crate) use signature::{Bindings, Failure, Parameter, Shape, TypeVariable};
use signature::{IsParameter, IsResult, names::*};

use super::{Expr, Type};

/// What the table says of one built-in.
pub(crate) struct Definition {
    /// Where the function is, within the runtime's private module.
    pub module: &'static str,
    pub function: &'static str,
    /// Those that take an operand come first.
    pub parameters: &'static [Parameter],
    pub result: (Shape, Failure),
}

macro_rules! define {
    ($($name:ident = $module:ident::$function:ident $(<$number:ident>)?
        ($($parameter:ident: $ty:ty),*) -> $result:ty;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Builtin {
            $($name,)*
        }

        impl Builtin {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$name => &Definition {
                        module: stringify!($module),
                        function: stringify!($function),
                        parameters: &[$(<$ty as IsParameter>::PARAMETER),*],
                        result: <$result as IsResult>::RESULT,
                    },)*
                }
            }
        }
    };
}

table::builtins!(define);

impl Builtin {
    pub fn can_fault(self) -> bool {
        self.definition().result.1 != Failure::Never
    }

    /// The type of each of its variables, or `None` if it does not take such operands or give such
    /// a result.
    pub fn instantiate(self, operands: &[Expr], result: &Type) -> Option<Bindings> {
        let (definition, mut bindings) = (self.definition(), Bindings::new());
        let admits = |(parameter, operand): (&Parameter, &Expr)| match *parameter {
            Parameter::Owned(shape)
            | Parameter::Borrowed(shape)
            | Parameter::Mutable(shape)
            | Parameter::OwnedKey(shape)
            | Parameter::BorrowedKey(shape) => shape.admits(&operand.ty, &mut bindings),
            _ => true,
        };
        let fits = definition.parameters.iter().zip(operands).all(admits);
        (fits && definition.result.0.admits(result, &mut bindings)).then_some(bindings)
    }

    /// Those of `operands` that it changes.
    pub fn changed_operands(self, operands: &[Expr]) -> impl Iterator<Item = &Expr> {
        let passed = self.definition().parameters.iter().zip(operands);
        passed.filter(|(parameter, _)| matches!(parameter, Parameter::Mutable(_))).map(|(_, it)| it)
    }
}

/// The type that the function of a built-in is instantiated at, if it is generic over numbers.
pub(crate) fn number_type(bindings: &Bindings) -> Option<&Type> {
    use TypeVariable::{F, I, N, W};
    [I, F, N, W].iter().find_map(|variable| bindings.get(variable))
}
