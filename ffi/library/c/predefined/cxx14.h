/* How C++14 differs from C++17. */

#undef __cplusplus
#define __cplusplus 201402L

#ifdef __GNUG__
#undef __cpp_constexpr
#define __cpp_constexpr 201304L
#undef __cpp_aggregate_bases
#undef __cpp_aligned_new
#undef __cpp_capture_star_this
#undef __cpp_deduction_guides
#undef __cpp_enumerator_attributes
#undef __cpp_fold_expressions
#undef __cpp_guaranteed_copy_elision
#undef __cpp_if_constexpr
#undef __cpp_inline_variables
#undef __cpp_namespace_attributes
#undef __cpp_nested_namespace_definitions
#undef __cpp_noexcept_function_type
#undef __cpp_nontype_template_args
#undef __cpp_nontype_template_parameter_auto
#undef __cpp_structured_bindings
#undef __cpp_template_template_args
#undef __cpp_variadic_using
#endif
