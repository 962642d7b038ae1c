# An NA that means "never treated" looks to an imputation model like any other, and is filled with a date.

# As build_from_tables(). `data` is as the user gave it, and `tables` are its data frames.
build_from_data <- function(data, tables, blueprint, build) {
  names <- intersect(blueprint$roles$treatment, names(tables[[1]]))
  dated <- length(tables) > 1 && length(names) == 1 && identical(blueprint$design$entered, "adoption")
  from_mice <- inherits(data, "mids")
  restored <- dated && from_mice && sum(is.na(data$data[[names]])) > sum(is.na(tables[[1]][[names]]))
  if (restored) {
    tables <- completed_tables(data, names)
  }
  problem <- mention_imputed(tables, names, build_from_tables(tables, build))
  note <- if (restored) restored_never_note(names) else if (dated && !from_mice) all_adopt_note(problem, names)
  replace(problem, "notes", list(rbind(note, problem$notes)))
}

mention_imputed <- function(tables, names, code) {
  differs <- function(name) {
    columns <- lapply(tables, `[[`, name)
    length(tables) > 1 && all(vapply(columns, is.atomic, NA)) && length(unique(lapply(columns, sort))) > 1
  }
  withCallingHandlers(code, hdid_error_data = function(error) {
    imputed <- Filter(differs, names)
    if (length(imputed) > 0) {
      stop_data(error$message, paste0(
        show_names(imputed), " differs between the imputations. If its NA meant never treated, write 0 there and ",
        "impute again."
      ))
    }
  })
}

restored_never_note <- function(name) {
  new_notes("imputed_adoption", "warning", 1, paste0(
    "mice imputed ", show_names(name), ", in which NA means never treated, so its original values were used. The ",
    "made-up dates may still have biased the other imputed columns. Write 0, or a date after the last period, for ",
    "never, and impute again."
  ))
}

# Completed data frames keep no record of what was imputed. In a trial, every group is meant to adopt.
all_adopt_note <- function(problem, name) {
  if (!problem$randomised && all(rowSums(problem$treatment) > 0)) {
    new_notes("imputed_adoption", "warning", 1, paste0(
      "Every group adopts in these imputed data. If an NA in ", show_names(name), " meant never treated, it has been ",
      "replaced by a date: write 0 there and impute again. If all did adopt, give a 0/1 column as `treatment`."
    ))
  }
}
