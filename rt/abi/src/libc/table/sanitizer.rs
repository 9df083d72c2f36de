//! `<sanitizer/msan_interface.h>`. The runtime defines these under their own names.

table! {
    unwrapped {
        __msan_poison | __msan_allocated_memory | __sanitizer_dtor_callback | __sanitizer_dtor_callback_fields
            | __sanitizer_dtor_callback_vptr (bytes) { undefines(bytes) };
        __msan_partial_poison(bytes, bits) { undefines(bytes), reads(bits) };
        __msan_copy_shadow(to, from) { undefines(to), reads(from) };
        __msan_unpoison | __msan_unpoison_string | __msan_set_origin (bytes) { reads(bytes), writes(bytes) };
        __msan_test_shadow | __msan_check_mem_is_initialized | __msan_print_shadow | __msan_dump_shadow
            | __msan_get_origin (bytes) { reads(bytes) };
        __msan_set_death_callback | __sanitizer_set_death_callback | __msan_start_switch_fiber
            | __msan_finish_switch_fiber (first) { all_escape(first) };
        __sanitizer_symbolize_pc | __sanitizer_symbolize_global (address, format, to) { writes(to) };
        __sanitizer_get_report_path() { returns_library() };

        // Not in the header: the compiler calls these.
        __usher_offer_variadic(records) { escapes(records) };
        __usher_take_variadic(to, size, list) { undefines(to), reads(list) };
    }
    plain {
        __sanitizer_set_report_path __sanitizer_set_report_fd __sanitizer_acquire_crash_state
        __msan_origin_is_descendant_or_same __msan_get_track_origins __msan_get_umr_origin __msan_unpoison_param
        __msan_set_expect_umr __msan_set_keep_going __msan_has_dynamic_component __sanitizer_print_stack_trace
        __msan_scoped_disable_interceptor_checks __msan_scoped_enable_interceptor_checks
    }
}
