# Notes: what was dropped or assumed. They are stored in the fit, and whoever
# made the fit decides whether to signal them.

# kind   What the note is about, which also names its condition's class.
# level  "message" or "warning".
# count  How many rows, groups or terms it concerns.
# text   The finished sentences.
new_notes <- function(kind = character(), level = character(), count = numeric(), text = character()) {
  check_fields("note", is.character(kind), all(level %in% c("message", "warning")), is.character(text))
  size <- length(text)
  list2DF(list(
    kind = rep_len(kind, size), level = rep_len(level, size), count = rep_len(as.double(count), size), text = text
  ))
}

# Hands a note to the nearest collect_notes(). The dots are pasted into its text.
add_note <- function(kind, level, count, ...) {
  note <- list(kind = kind, level = level, count = as.double(count), text = paste0(...))
  withRestarts(signalCondition(structure(note, class = c("hdid_note", "condition"))), hdid_noted = function() NULL)
  invisible()
}

# As add_note(), but there is none, and its text is not worked out, where the `count` is zero.
note_if_any <- function(kind, level, count, ...) {
  if (count > 0) add_note(kind, level, count, ...)
}

collect_notes <- function(code) {
  notes <- list()
  value <- withCallingHandlers(code, hdid_note = function(note) {
    notes[[length(notes) + 1]] <<- unclass(note)
    invokeRestart("hdid_noted")
  })
  notes <- unique(notes)
  field <- function(name, type) vapply(notes, `[[`, type, name)
  list(value = value, notes = new_notes(field("kind", ""), field("level", ""), field("count", 0), field("text", "")))
}

repeat_notes <- function(notes) {
  for (i in seq_along(notes$text)) {
    add_note(notes$kind[[i]], notes$level[[i]], notes$count[[i]], notes$text[[i]])
  }
}

# The first table of notes, with any other kinds of note that later ones have.
distinct_notes <- function(tables) {
  Reduce(function(notes, more) rbind(notes, more[!more$kind %in% notes$kind, ], make.row.names = FALSE), tables)
}

# Of tables of notes, and NULLs.
bind_notes <- function(...) {
  tables <- Filter(function(notes) length(notes$text) > 0, list(...))
  if (length(tables) == 1) tables[[1]] else do.call(rbind, c(list(new_notes()), tables, make.row.names = FALSE))
}

# `skip` are kinds of note that the user has already seen.
signal_notes <- function(fit, skip = character()) {
  notes <- fit$notes
  # These explain a row of the printed fit, and mean nothing without it.
  explains <- notes$kind %in% c("possible_confounder", "baselines_differ") & notes$level == "message"
  for (row in which(!notes$kind %in% skip & !explains)) {
    signal <- if (notes$level[[row]] == "warning") warn_hdid else inform_hdid
    signal(notes$text[[row]], class = paste0("hdid_", notes$level[[row]], "_", notes$kind[[row]]))
  }
  fit
}
