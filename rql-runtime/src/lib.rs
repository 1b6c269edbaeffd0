//! What programs compiled by `rqlc` link against.
