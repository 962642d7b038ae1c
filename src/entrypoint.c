// R looks for R_init_hdid. Calling into the Rust library from here also keeps
// the linker from dropping it.

void R_init_hdid_extendr(void *dll);

void R_init_hdid(void *dll) {
  R_init_hdid_extendr(dll);
}
