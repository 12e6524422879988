//! Carrying ids from one module's tables to another's.

use super::{FuncId, GlobalId, MemberId, RecordId};

/// Changes each id that it is shown.
pub trait Labels {
    fn function(&mut self, id: &mut FuncId);
    fn global(&mut self, id: &mut GlobalId);
    fn record(&mut self, id: &mut RecordId);

    fn member(&mut self, id: &mut Option<MemberId>) {
        if let Some(member) = id {
            self.record(&mut member.record);
        }
    }
}
