//! Threads. The analysis is sequential, so a lock only has to exist.

use super::table::{ERROR_NUMBER, Row, STATUS, Scope, Table, table};
use crate::models::bounds::within;
use crate::models::primitives::{Effect::*, Returns::*, Size::*};

pub const TABLES: &[Table] = &[table(Scope::Library, ROWS)];

const ERANGE: i64 = 34;

const ROWS: &[Row] = &[
    (
        "pthread_mutex_init pthread_rwlock_init pthread_cond_init pthread_barrier_init",
        &[Write(0, Pointee(0)), Use(1)],
        Success,
    ),
    (
        "pthread_spin_init pthread_mutexattr_init pthread_condattr_init pthread_attr_init pthread_rwlockattr_init \
         sem_init",
        &[Write(0, Pointee(0))],
        Success,
    ),
    (
        "pthread_mutex_lock pthread_mutex_unlock pthread_mutex_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock \
         pthread_rwlock_unlock pthread_rwlock_destroy pthread_spin_lock pthread_spin_unlock pthread_spin_destroy \
         pthread_cond_signal pthread_cond_broadcast pthread_cond_destroy pthread_barrier_destroy sem_post sem_destroy \
         pthread_mutexattr_set* pthread_condattr_set* pthread_rwlockattr_set* pthread_mutexattr_destroy \
         pthread_condattr_destroy pthread_rwlockattr_destroy pthread_attr_destroy pthread_attr_setdetachstate \
         pthread_attr_setstacksize pthread_attr_setguardsize pthread_attr_setscope pthread_attr_setschedpolicy \
         pthread_attr_setinheritsched",
        &[Touch(0)],
        Success,
    ),
    (
        "pthread_mutex_trylock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock pthread_spin_trylock",
        &[Touch(0)],
        ERROR_NUMBER,
    ),
    ("pthread_mutex_timedlock", &[Touch(0), Read(1, Pointee(1))], ERROR_NUMBER),
    ("sem_trywait", &[Touch(0)], STATUS),
    (
        "pthread_mutexattr_gettype pthread_attr_getstacksize pthread_attr_getdetachstate sem_getvalue",
        &[Touch(0), Store(1, Pointee(1))],
        Success,
    ),
    // While a thread waits, others change what the lock guards, which is taken to be what lies around it.
    ("pthread_cond_wait", &[Touch(0), Touch(1), Expose(0), Expose(1), Sleep], Success),
    ("pthread_cond_timedwait", &[Touch(0), Touch(1), Read(2, Pointee(2)), Expose(0), Expose(1), Sleep], ERROR_NUMBER),
    ("sem_wait", &[Touch(0), Expose(0), Sleep], STATUS),
    ("sem_timedwait", &[Touch(0), Read(1, Pointee(1)), Expose(0), Sleep], STATUS),
    ("pthread_barrier_wait", &[Touch(0), Expose(0), Sleep], Anything),
    ("pthread_create", &[Store(0, Pointee(0)), Use(1), Use(3), Expose(3), Sleep], ERROR_NUMBER),
    ("pthread_join", &[Optional(&Write(1, Pointee(1))), Sleep], ERROR_NUMBER),
    ("pthread_exit", &[Keep(0), Exit], Anything),
    ("pthread_once", &[Touch(0), Sleep], Success),
    ("pthread_key_create __pthread_key_create", &[Store(0, Pointee(0))], ERROR_NUMBER),
    ("pthread_setspecific", &[Expose(1)], ERROR_NUMBER),
    ("pthread_getspecific pthread_self pthread_equal sched_yield", &[], Anything),
    ("pthread_detach pthread_cancel pthread_kill pthread_key_delete pthread_atfork", &[], ERROR_NUMBER),
    ("pthread_setcancelstate pthread_setcanceltype", &[Optional(&Store(1, Pointee(1)))], Success),
    ("pthread_setname_np", &[CheckString(1)], ERROR_NUMBER),
    ("pthread_getname_np", &[Garble(1, Of(2)), RarelyFails(ERANGE), StoreText(1, Of(2), within(0, 15))], Int(0)),
    ("pthread_setschedparam", &[Read(2, Pointee(2))], ERROR_NUMBER),
    ("pthread_setaffinity_np", &[Read(2, Of(1))], ERROR_NUMBER),
    ("pthread_getaffinity_np", &[Store(2, Of(1))], ERROR_NUMBER),
];
