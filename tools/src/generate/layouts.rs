//! The ways to link a list, as C templates.
//!
//! `%H.` opens a member of the head and `%&` is the head's address. `%T` is the node's type, `%N` the node, `%P` the
//! node before it and `%C` a cursor. A line that starts with `~` may be dropped to plant a bug.

/// One way to walk a list.
pub struct Cursor {
    pub ty: &'static str,
    pub begin: &'static str,
    pub more: &'static str,
    pub advance: &'static str,
    pub node: &'static str,
}

pub struct Layout {
    pub name: &'static str,
    pub head: &'static str,
    pub link: &'static str,
    /// The members of an empty head, and their values.
    pub empty: &'static [(&'static str, &'static str)],
    pub is_filled: &'static str,
    pub first: &'static str,
    pub forward: &'static [Cursor],
    pub backward: &'static [Cursor],
    pub push_front: &'static str,
    pub push_back: &'static str,
    pub insert_after: &'static str,
    pub unlink: &'static str,
    /// Present if `unlink` needs the node before.
    pub unlink_first: Option<&'static str>,
    pub reverse: Option<&'static str>,
}

const CHAIN: Cursor = Cursor { ty: "%T", begin: "%H.first", more: "%C", advance: "%C->next", node: "%C" };
const CHAIN_TO_NULL: Cursor = Cursor { more: "%C != NULL", ..CHAIN };

const SINGLY: Layout = Layout {
    name: "singly linked",
    head: "%T *first;",
    link: "%T *next;",
    empty: &[("first", "NULL")],
    is_filled: "%H.first",
    first: "%H.first",
    forward: &[CHAIN, CHAIN_TO_NULL],
    backward: &[],
    push_front: "~%N->next = %H.first;\n~%H.first = %N;",
    push_back: "{\n%T **end = &%H.first;\nwhile (*end)\nend = &(*end)->next;\n~%N->next = NULL;\n~*end = %N;\n}",
    insert_after: "~%N->next = %P->next;\n~%P->next = %N;",
    unlink: "if (%P)\n~%P->next = %N->next;\nelse\n~%H.first = %N->next;",
    unlink_first: Some("~%H.first = %N->next;"),
    reverse: Some(
        "{\n%T *done = NULL;\nwhile (%H.first) {\n%T *rest = %H.first->next;\n~%H.first->next = done;\n\
         ~done = %H.first;\n%H.first = rest;\n}\n~%H.first = done;\n}",
    ),
};

const QUEUE: Layout = Layout {
    name: "singly linked with a last pointer",
    head: "%T *first, *last;",
    empty: &[("first", "NULL"), ("last", "NULL")],
    push_front: "~%N->next = %H.first;\nif (!%H.first)\n~%H.last = %N;\n~%H.first = %N;",
    push_back: "~%N->next = NULL;\nif (%H.last)\n~%H.last->next = %N;\nelse\n~%H.first = %N;\n~%H.last = %N;",
    insert_after: "~%N->next = %P->next;\n~%P->next = %N;\nif (%H.last == %P)\n~%H.last = %N;",
    unlink: "if (%P)\n~%P->next = %N->next;\nelse\n~%H.first = %N->next;\nif (%H.last == %N)\n~%H.last = %P;",
    unlink_first: Some("~%H.first = %N->next;\nif (!%H.first)\n~%H.last = NULL;"),
    reverse: None,
    ..SINGLY
};

const SLOT_QUEUE: Layout = Layout {
    name: "singly linked with an end slot",
    head: "%T *first, **end;",
    empty: &[("first", "NULL"), ("end", "&%H.first")],
    push_front: "if (!(%N->next = %H.first))\n~%H.end = &%N->next;\n~%H.first = %N;",
    push_back: "~%N->next = NULL;\n~*%H.end = %N;\n~%H.end = &%N->next;",
    insert_after: "if (!(%N->next = %P->next))\n~%H.end = &%N->next;\n~%P->next = %N;",
    unlink: "{\n%T **slot = %P ? &%P->next : &%H.first;\n~*slot = %N->next;\nif (!%N->next)\n~%H.end = slot;\n}",
    unlink_first: Some("if (!(%H.first = %N->next))\n~%H.end = &%H.first;"),
    ..QUEUE
};

const DOUBLY: Layout = Layout {
    name: "doubly linked",
    head: "%T *first, *last;",
    link: "%T *next, *prev;",
    empty: &[("first", "NULL"), ("last", "NULL")],
    backward: &[Cursor { begin: "%H.last", advance: "%C->prev", ..CHAIN }],
    push_front: "~%N->prev = NULL;\n~%N->next = %H.first;\nif (%H.first)\n~%H.first->prev = %N;\nelse\n\
                 ~%H.last = %N;\n~%H.first = %N;",
    push_back: "~%N->next = NULL;\n~%N->prev = %H.last;\nif (%H.last)\n~%H.last->next = %N;\nelse\n\
                ~%H.first = %N;\n~%H.last = %N;",
    insert_after: "~%N->prev = %P;\n~%N->next = %P->next;\nif (%P->next)\n~%P->next->prev = %N;\nelse\n\
                   ~%H.last = %N;\n~%P->next = %N;",
    unlink: "if (%N->prev)\n~%N->prev->next = %N->next;\nelse\n~%H.first = %N->next;\nif (%N->next)\n\
             ~%N->next->prev = %N->prev;\nelse\n~%H.last = %N->prev;",
    unlink_first: None,
    reverse: Some(
        "{\n%T *at = %H.first;\n~%H.first = %H.last;\n~%H.last = at;\nwhile (at) {\n%T *rest = at->next;\n\
         ~at->next = at->prev;\n~at->prev = rest;\nat = rest;\n}\n}",
    ),
    ..SINGLY
};

const BACK_SLOTS: Layout = Layout {
    name: "doubly linked through slots",
    link: "%T *next, **back;",
    push_front: "if ((%N->next = %H.first))\n~%N->next->back = &%N->next;\n~%H.first = %N;\n~%N->back = &%H.first;",
    push_back: "{\n%T **end = &%H.first;\nwhile (*end)\nend = &(*end)->next;\n~%N->next = NULL;\n~%N->back = end;\n\
                ~*end = %N;\n}",
    insert_after: "if ((%N->next = %P->next))\n~%N->next->back = &%N->next;\n~%P->next = %N;\n~%N->back = &%P->next;",
    unlink: "if (%N->next)\n~%N->next->back = %N->back;\n~*%N->back = %N->next;",
    unlink_first: None,
    reverse: None,
    ..SINGLY
};

const TAIL_QUEUE: Layout = Layout {
    name: "doubly linked through slots with an end slot",
    head: SLOT_QUEUE.head,
    empty: SLOT_QUEUE.empty,
    push_front: "if ((%N->next = %H.first))\n~%N->next->back = &%N->next;\nelse\n~%H.end = &%N->next;\n\
                 ~%H.first = %N;\n~%N->back = &%H.first;",
    push_back: "~%N->next = NULL;\n~%N->back = %H.end;\n~*%H.end = %N;\n~%H.end = &%N->next;",
    insert_after: "if ((%N->next = %P->next))\n~%N->next->back = &%N->next;\nelse\n~%H.end = &%N->next;\n\
                   ~%P->next = %N;\n~%N->back = &%P->next;",
    unlink: "if (%N->next)\n~%N->next->back = %N->back;\nelse\n~%H.end = %N->back;\n~*%N->back = %N->next;",
    ..BACK_SLOTS
};

const SINGLY_RING: Layout = Layout {
    name: "singly linked ring",
    head: "%T *last;",
    empty: &[("last", "NULL")],
    is_filled: "%H.last",
    first: "%H.last->next",
    forward: &[Cursor { begin: "%H.last ? %H.last->next : NULL", advance: "%C == %H.last ? NULL : %C->next", ..CHAIN }],
    push_front: "if (%H.last) {\n~%N->next = %H.last->next;\n~%H.last->next = %N;\n} else {\n~%N->next = %N;\n\
                 ~%H.last = %N;\n}",
    push_back: "if (%H.last) {\n~%N->next = %H.last->next;\n~%H.last->next = %N;\n} else {\n~%N->next = %N;\n}\n\
                ~%H.last = %N;",
    insert_after: QUEUE.insert_after,
    unlink: "if (%N->next == %N) {\n~%H.last = NULL;\n} else {\n~(%P ? %P : %H.last)->next = %N->next;\n\
             if (%H.last == %N)\n~%H.last = %P;\n}",
    unlink_first: Some("if (%N == %H.last)\n~%H.last = NULL;\nelse\n~%H.last->next = %N->next;"),
    reverse: None,
    ..SINGLY
};

const DOUBLY_RING: Layout = Layout {
    name: "doubly linked ring",
    link: DOUBLY.link,
    forward: &[Cursor { advance: "%C->next == %H.first ? NULL : %C->next", ..CHAIN }],
    backward: &[Cursor {
        begin: "%H.first ? %H.first->prev : NULL",
        advance: "%C == %H.first ? NULL : %C->prev",
        ..CHAIN
    }],
    push_front: "if (%H.first) {\n~%N->next = %H.first;\n~%N->prev = %H.first->prev;\n~%N->prev->next = %N;\n\
                 ~%H.first->prev = %N;\n} else {\n~%N->next = %N->prev = %N;\n}\n~%H.first = %N;",
    push_back: "if (%H.first) {\n~%N->next = %H.first;\n~%N->prev = %H.first->prev;\n~%N->prev->next = %N;\n\
                ~%H.first->prev = %N;\n} else {\n~%N->next = %N->prev = %N;\n~%H.first = %N;\n}",
    insert_after: "~%N->prev = %P;\n~%N->next = %P->next;\n~%P->next->prev = %N;\n~%P->next = %N;",
    unlink: "if (%N->next == %N) {\n~%H.first = NULL;\n} else {\n~%N->prev->next = %N->next;\n\
             ~%N->next->prev = %N->prev;\nif (%H.first == %N)\n~%H.first = %N->next;\n}",
    ..BACK_SLOTS
};

const ANCHORED: Cursor = Cursor { begin: "%H.anchor.next", more: "%C != &%H.anchor", ..CHAIN };

const SENTINEL_RING: Layout = Layout {
    name: "doubly linked ring with a sentinel node",
    head: "%T anchor;",
    empty: &[("anchor.next", "&%H.anchor"), ("anchor.prev", "&%H.anchor")],
    is_filled: "%H.anchor.next != &%H.anchor",
    first: "%H.anchor.next",
    forward: &[ANCHORED],
    backward: &[Cursor { begin: "%H.anchor.prev", advance: "%C->prev", ..ANCHORED }],
    push_front: "~%N->prev = &%H.anchor;\n~%N->next = %H.anchor.next;\n~%H.anchor.next->prev = %N;\n\
                 ~%H.anchor.next = %N;",
    push_back: "~%N->next = &%H.anchor;\n~%N->prev = %H.anchor.prev;\n~%H.anchor.prev->next = %N;\n\
                ~%H.anchor.prev = %N;",
    unlink: "~%N->prev->next = %N->next;\n~%N->next->prev = %N->prev;",
    ..DOUBLY_RING
};

const LINKS: Cursor = Cursor { ty: "struct link", node: "ENTRY(%C, %T)", ..ANCHORED };

const INTRUSIVE_RING: Layout = Layout {
    name: "intrusive ring",
    head: "struct link anchor;",
    link: "struct link link;",
    first: "ENTRY(%H.anchor.next, %T)",
    forward: &[
        LINKS,
        Cursor {
            begin: "ENTRY(%H.anchor.next, %T)",
            more: "&%C->link != &%H.anchor",
            advance: "ENTRY(%C->link.next, %T)",
            ..CHAIN
        },
    ],
    backward: &[Cursor { begin: "%H.anchor.prev", advance: "%C->prev", ..LINKS }],
    push_front: "~%N->link.prev = &%H.anchor;\n~%N->link.next = %H.anchor.next;\n~%H.anchor.next->prev = &%N->link;\n\
                 ~%H.anchor.next = &%N->link;",
    push_back: "~%N->link.next = &%H.anchor;\n~%N->link.prev = %H.anchor.prev;\n~%H.anchor.prev->next = &%N->link;\n\
                ~%H.anchor.prev = &%N->link;",
    insert_after: "~%N->link.prev = &%P->link;\n~%N->link.next = %P->link.next;\n~%P->link.next->prev = &%N->link;\n\
                   ~%P->link.next = &%N->link;",
    unlink: "~%N->link.prev->next = %N->link.next;\n~%N->link.next->prev = %N->link.prev;",
    ..SENTINEL_RING
};

const POISONING_RING: Layout = Layout {
    name: "intrusive ring that clears removed links",
    unlink: "~%N->link.next->prev = %N->link.prev;\n~%N->link.prev->next = %N->link.next;\n\
             %N->link.next = %N->link.prev = NULL;",
    ..INTRUSIVE_RING
};

const INTRUSIVE_CHAIN: Layout = Layout {
    name: "intrusive singly linked",
    head: "struct chain *first;",
    link: "struct chain link;",
    first: "ENTRY(%H.first, %T)",
    forward: &[Cursor { ty: "struct chain", node: "ENTRY(%C, %T)", ..CHAIN }],
    push_front: "~%N->link.next = %H.first;\n~%H.first = &%N->link;",
    push_back: "~%N->link.next = NULL;\nif (%H.first) {\nstruct chain *end = %H.first;\nwhile (end->next)\n\
                end = end->next;\n~end->next = &%N->link;\n} else {\n~%H.first = &%N->link;\n}",
    insert_after: "~%N->link.next = %P->link.next;\n~%P->link.next = &%N->link;",
    unlink: "~*(%P ? &%P->link.next : &%H.first) = %N->link.next;",
    unlink_first: Some("~%H.first = %N->link.next;"),
    reverse: None,
    ..SINGLY
};

pub const LAYOUTS: &[Layout] = &[
    SINGLY,
    QUEUE,
    SLOT_QUEUE,
    DOUBLY,
    BACK_SLOTS,
    TAIL_QUEUE,
    SINGLY_RING,
    DOUBLY_RING,
    SENTINEL_RING,
    INTRUSIVE_RING,
    POISONING_RING,
    INTRUSIVE_CHAIN,
];
