//! Linux's USB requests. One that has never been submitted has a single reference.

use super::table::{Allocator, Row, Scope::Kernel, Table, table};
use crate::models::bounds::within;
use crate::models::primitives::{Contents, Special::PutRequest, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*};

pub const TABLES: &[Table] = &[table(Kernel, ROWS).of(&[Allocator::named("usb_alloc_urb")])];

const ROWS: &[Row] = &[
    ("usb_alloc_urb", &[], New(new(Contents::Zero(Unknown)))),
    ("usb_free_urb", &[], Special(PutRequest)),
    ("usb_submit_urb", &[Touch(0), Fails(within(-4095, -1)), Expose(0)], Int(0)),
    ("usb_anchor_urb", &[Touch(0), Touch(1), Anchor(0)], Anything),
    ("usb_unanchor_urb", &[Use(0), Unanchor(0)], Anything),
];
