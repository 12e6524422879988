//! Linux's `sk_buff`: who makes one, who consumes it, and who only borrows it.

use super::table::{Allocator, Row, Scope::Kernel, Table, table};
use crate::models::primitives::{Block, Contents, Effect, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*};

pub const SKB: Allocator = Allocator::named("alloc_skb");

pub const TABLES: &[Table] = &[table(Kernel, ROWS).of(&[SKB])];

const PACKET: Block = new(Contents::Filled(Unknown));
/// It moves the packet's data or changes its length.
const ADJUSTS: Effect = Write(0, Pointee(0));

const ROWS: &[Row] = &[
    ("__alloc_skb __netdev_alloc_skb __napi_alloc_skb napi_alloc_skb", &[], New(PACKET)),
    ("skb_clone skb_copy skb_copy_expand __pskb_copy_fclone skb_realloc_headroom", &[Touch(0)], New(PACKET)),
    (
        "kfree_skb kfree_skb_reason __kfree_skb consume_skb napi_consume_skb __dev_kfree_skb_any __dev_kfree_skb_irq \
         dev_kfree_skb_any_reason dev_kfree_skb_irq_reason",
        &[Free(0)],
        Anything,
    ),
    ("sk_skb_reason_drop", &[Free(1)], Anything),
    // These consume the packet even where they fail.
    ("netif_rx __netif_rx netif_receive_skb __dev_queue_xmit rtnl_unicast", &[Free(0)], Anything),
    ("napi_gro_receive netlink_unicast netlink_broadcast hci_recv_frame", &[Free(1)], Anything),
    (
        "skb_put skb_push skb_pull skb_pull_data skb_pull_rcsum skb_trim ___pskb_trim __pskb_pull_tail pskb_expand_head \
         eth_type_trans genlmsg_put __nlmsg_put nla_reserve nla_reserve_64bit",
        &[ADJUSTS],
        Anything,
    ),
    ("nla_put nla_put_64bit", &[ADJUSTS, Use(3)], Between(-4095, 0)),
    ("nla_put_nohdr nla_append", &[ADJUSTS, Use(2)], Between(-4095, 0)),
];
