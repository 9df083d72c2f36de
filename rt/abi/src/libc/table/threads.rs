//! POSIX and C11 threads. An object for synchronising is checked by its first word.

table! {
    modelled {
        pthread_join | pthread_tryjoin_np (thread, value) -> r if zero(r) => { writes_pointers(value, 8) };
        pthread_timedjoin_np(thread, value, deadline) { reads(deadline, TIME) } -> r if zero(r) => { writes_pointers(value, 8) };
        thrd_create(thread, routine, argument) { writes(thread, 8), all_escape(routine) } by start_c11_thread;
        thrd_join(thread, value) -> r if zero(r) => { writes(value, 4) };
        pthread_key_create | tss_create (key, destructor) { writes(key, 4), escapes(destructor) };
        pthread_once | call_once (once, routine) { reads(once, 4), all_escape(once) };
        pthread_setcancelstate | pthread_setcanceltype (new, old) { writes(old, 4) };
        __pthread_register_cancel | __pthread_register_cancel_defer (buffer) { registers_cleanup(buffer) };
        pthread_setname_np(thread, name) { string(name) };
        pthread_getname_np(thread, name) -> r if zero(r) => { writes_string(name) };
        pthread_getschedparam(thread, policy, priority) -> r if zero(r) => { writes(policy, 4), writes(priority, 4) };
        pthread_setschedparam | sched_setscheduler (thread, policy, priority) { reads(priority, 4) };

        pthread_attr_init | pthread_getattr_default_np (attributes) { writes_library(attributes, 56) };
        pthread_getattr_np(thread, attributes) { writes_library(attributes, 56) };
        pthread_attr_setschedparam(attributes, priority) { reads(priority, 4) };
        pthread_attr_setaffinity_np(attributes, size, set) { reads(set, size) };
        pthread_attr_getstack(attributes, low, size) { writes_pointers(low, 8), writes(size, 8) };
        pthread_attr_getstacksize | pthread_attr_getguardsize (attributes, size) { writes(size, 8) };
        pthread_attr_getdetachstate | pthread_attr_getschedpolicy | pthread_attr_getschedparam | pthread_attr_getscope
            | pthread_attr_getinheritsched | pthread_mutexattr_gettype | pthread_mutexattr_getpshared
            | pthread_mutexattr_getprotocol | pthread_mutexattr_getrobust | pthread_condattr_getclock
            | pthread_condattr_getpshared | pthread_rwlockattr_getpshared | sem_getvalue
            (object, value) { reads(object, 4), writes(value, 4) };
        pthread_mutexattr_init | pthread_condattr_init | pthread_barrierattr_init | pthread_spin_init (object) { writes(object, 4) };
        pthread_rwlockattr_init(attributes) { writes(attributes, 8) };
        pthread_mutex_init(mutex, attributes) { reads(attributes, 4), writes(mutex, 40) };
        mtx_init(mutex) { writes(mutex, 40) };
        pthread_cond_init(condition, attributes) { reads(attributes, 4), writes(condition, 48) };
        cnd_init(condition) { writes(condition, 48) };
        pthread_rwlock_init(lock, attributes) { reads(attributes, 8), writes(lock, 56) };
        pthread_barrier_init | sem_init (object) { writes(object, 32) };
        sem_open | sem_unlink (name) { string(name), returns_library() };

        pthread_mutex_trylock | mtx_lock | mtx_trylock | pthread_spin_lock | pthread_spin_trylock
            | pthread_rwlock_rdlock | pthread_rwlock_wrlock | pthread_rwlock_tryrdlock | pthread_rwlock_trywrlock
            | pthread_cond_wait | pthread_cond_signal | pthread_cond_broadcast | cnd_wait | cnd_signal | cnd_broadcast
            | pthread_barrier_wait | sem_wait | sem_trywait | sem_post
            (object) { reads(object, 4), writes(object, 0) };
        pthread_mutex_timedlock | mtx_timedlock | pthread_rwlock_timedrdlock | pthread_rwlock_timedwrlock | sem_timedwait
            (object, deadline) { reads(object, 4), writes(object, 0), reads(deadline, TIME) };
        pthread_cond_timedwait | cnd_timedwait | sem_clockwait | pthread_mutex_clocklock
            (object, second, deadline) { reads(object, 4), writes(object, 0), reads(deadline, TIME) };
        pthread_cond_clockwait(object, mutex, clock, deadline) { reads(object, 4), writes(object, 0), reads(deadline, TIME) };
    }
    direct {
        pthread_mutex_lock(mutex) { reads(mutex), writes(mutex) };
    }
    unwrapped {
        // The runtime replaces it for every caller.
        pthread_create(thread) { all_escape(thread) };

        pthread_setspecific | tss_set | pthread_attr_setstack (first, kept) { escapes(kept) };
        pthread_exit | thrd_exit (value) { escapes(value) };
        pthread_getspecific | tss_get () { returns_unknown() };
    }
    plain {
        pthread_self pthread_equal pthread_detach pthread_cancel pthread_testcancel pthread_kill pthread_key_delete
        __pthread_unregister_cancel __pthread_unregister_cancel_restore __pthread_unwind_next
        pthread_attr_destroy pthread_attr_setdetachstate pthread_attr_setstacksize pthread_attr_setguardsize
        pthread_attr_setschedpolicy pthread_attr_setscope pthread_attr_setinheritsched
        pthread_mutexattr_destroy pthread_mutexattr_settype pthread_mutexattr_setpshared pthread_mutexattr_setprotocol
        pthread_mutexattr_setrobust pthread_condattr_destroy pthread_condattr_setclock pthread_condattr_setpshared
        pthread_rwlockattr_destroy pthread_rwlockattr_setpshared pthread_barrierattr_destroy pthread_barrierattr_setpshared
        pthread_mutex_unlock pthread_mutex_destroy pthread_mutex_consistent pthread_cond_destroy pthread_rwlock_unlock
        pthread_rwlock_destroy pthread_barrier_destroy pthread_spin_unlock pthread_spin_destroy sem_destroy sem_close
        thrd_current thrd_equal thrd_detach thrd_yield mtx_unlock mtx_destroy cnd_destroy tss_delete
    }
}
