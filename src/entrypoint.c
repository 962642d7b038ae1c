// The door between R and Rust. R reports an error or an interrupt by a long
// jump, which must not pass over Rust's frames. So Rust calls R only through
// the functions here, which hold the jump until Rust has returned.

#include <setjmp.h>
#include <string.h>

#define R_NO_REMAP
#include <R.h>
#include <Rinternals.h>
#include <R_ext/Rdynload.h>

// NULL if R is leaving the call.
SEXP hdid_answer(SEXP request);

// One call from R. A handler or a progress function may begin another inside it.
struct call {
  SEXP jump;
  SEXP protected_objects;
  int is_leaving;
};

static struct call *current;

static void hold_jump(void *landing, Rboolean jumped) {
  if (jumped) longjmp(*(jmp_buf *) landing, 1);
}

// NULL if R jumped, now or earlier in this call.
static SEXP guarded(SEXP (*work)(void *), void *arguments) {
  jmp_buf landing;
  if (current->is_leaving) return NULL;
  if (setjmp(landing)) {
    current->is_leaving = 1;
    return NULL;
  }
  return R_UnwindProtect(work, arguments, hold_jump, &landing, current->jump);
}

struct vector {
  SEXPTYPE type;
  size_t length;
  const char *const *texts;
};

static SEXP allocate(void *arguments) {
  const struct vector *wanted = arguments;
  SEXP vector = PROTECT(Rf_allocVector(wanted->type, (R_xlen_t) wanted->length));
  for (size_t i = 0; wanted->texts != NULL && i < wanted->length; i++) {
    SET_STRING_ELT(vector, (R_xlen_t) i, Rf_mkCharCE(wanted->texts[i], CE_UTF8));
  }
  SETCDR(current->protected_objects, Rf_cons(vector, CDR(current->protected_objects)));
  UNPROTECT(1);
  return vector;
}

SEXP hdid_new_doubles(size_t length, double **values) {
  SEXP vector = guarded(allocate, &(struct vector) {REALSXP, length, NULL});
  if (vector != NULL) *values = REAL(vector);
  return vector;
}

SEXP hdid_new_flags(size_t length, const int *values) {
  SEXP vector = guarded(allocate, &(struct vector) {LGLSXP, length, NULL});
  if (vector != NULL && length > 0) memcpy(LOGICAL(vector), values, length * sizeof(int));
  return vector;
}

SEXP hdid_new_texts(size_t length, const char *const *values) {
  return guarded(allocate, &(struct vector) {STRSXP, length, values});
}

SEXP hdid_new_list(size_t length, const SEXP *values) {
  SEXP list = guarded(allocate, &(struct vector) {VECSXP, length, NULL});
  for (size_t i = 0; list != NULL && i < length; i++) SET_VECTOR_ELT(list, (R_xlen_t) i, values[i]);
  return list;
}

struct attribute {
  SEXP object;
  const char *name;
  SEXP value;
};

static SEXP set_attribute(void *arguments) {
  const struct attribute *wanted = arguments;
  Rf_setAttrib(wanted->object, Rf_install(wanted->name), wanted->value);
  return wanted->object;
}

SEXP hdid_set_attribute(SEXP object, const char *name, SEXP value) {
  return guarded(set_attribute, &(struct attribute) {object, name, value});
}

struct progress {
  SEXP function;
  double fraction;
};

static SEXP report_progress(void *arguments) {
  const struct progress *progress = arguments;
  R_CheckUserInterrupt();
  if (progress->function != NULL) {
    SEXP fraction = PROTECT(Rf_ScalarReal(progress->fraction));
    Rf_eval(PROTECT(Rf_lang2(progress->function, fraction)), R_BaseEnv);
    UNPROTECT(2);
  }
  return R_NilValue;
}

SEXP hdid_poll(SEXP function, double fraction) {
  return guarded(report_progress, &(struct progress) {function, fraction});
}

// R allocates a compact vector, such as 1:n, when it is first read. That must happen before Rust reads it.
static void expand(SEXP value) {
  switch (TYPEOF(value)) {
  case LGLSXP: (void) LOGICAL(value); break;
  case INTSXP: (void) INTEGER(value); break;
  case REALSXP: (void) REAL(value); break;
  case STRSXP: (void) STRING_PTR_RO(value); break;
  case VECSXP:
    expand(Rf_getAttrib(value, R_NamesSymbol));
    for (R_xlen_t i = 0; i < XLENGTH(value); i++) expand(VECTOR_ELT(value, i));
    break;
  default: break;
  }
}

static SEXP call_rust(SEXP request) {
  expand(request);
  struct call call = {NULL, NULL, 0}, *outer = current;
  call.jump = PROTECT(R_MakeUnwindCont());
  call.protected_objects = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  current = &call;
  SEXP reply = hdid_answer(request);
  current = outer;
  if (call.is_leaving) R_ContinueUnwind(call.jump);
  UNPROTECT(2);
  return reply == NULL ? R_NilValue : reply;
}

void R_init_hdid(DllInfo *dll) {
  static const R_CallMethodDef routines[] = {{"call_rust", (DL_FUNC) &call_rust, 1}, {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
}
