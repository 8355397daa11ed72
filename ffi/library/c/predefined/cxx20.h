/* How C++20 differs from C++17. */

#undef __cplusplus
#define __cplusplus 202002L

#ifdef __GNUG__
#undef __cpp_constexpr
#define __cpp_constexpr 202002L
#undef __cpp_deduction_guides
#define __cpp_deduction_guides 201907L
#undef __cpp_nontype_template_args
#define __cpp_nontype_template_args 201911L
#define __cpp_aggregate_paren_init 201902L
#define __cpp_char8_t 201811L
#define __cpp_concepts 202002L
#define __cpp_conditional_explicit 201806L
#define __cpp_consteval 201811L
#define __cpp_constexpr_dynamic_alloc 201907L
#define __cpp_constinit 201907L
#define __cpp_designated_initializers 201707L
#define __cpp_impl_coroutine 201902L
#define __cpp_impl_three_way_comparison 201907L
#define __cpp_using_enum 201907L
#define __cpp_lib_concepts 202002L
#define __cpp_lib_ranges 202110L
#define __cpp_lib_span 202002L
#define __cpp_lib_three_way_comparison 201907L
#endif
