# A study's checkpoint: a folder with one file of settings and one file for each
# finished batch.

# settings  From checkpoint_settings().
# key       Ties batches to this file. It is only ever copied, never worked out again.
new_settings_file <- function(settings) {
  check_fields("checkpoint", rlang::is_named(settings))
  list(format_version = checkpoint_format_version, key = rlang::hash(settings), settings = settings)
}

# `keep` says, by name, which settings the user left open, so that the checkpoint's own stand. Gives the `folder`, its
# `key`, the values of those that are `kept`, and the `prior` under which the study goes on.
open_checkpoint <- function(folder, study, keep) {
  keep <- names(which(keep))
  folder <- make_checkpoint_folder(folder)
  path <- settings_path(folder)
  settings <- checkpoint_settings(study)
  discard_if_nothing_saved(folder)
  if (file.exists(path)) {
    saved <- read_checkpoint_settings(path)
    settings[keep] <- saved$settings[keep]
    asked <- settings$prior
    settings$prior <- resumed_prior(asked, saved$format_version)
    check_same_settings(saved$settings, settings, folder)
    report_stored_model(asked, settings$prior)
  } else {
    check_no_batches(folder)
    saved <- new_settings_file(settings)
    write_atomically(saved, path)
  }
  list(folder = folder, key = saved$key, kept = settings[keep], prior = settings$prior)
}

# A checkpoint begun on a full disk may hold only damaged files. Nothing is lost by beginning it again.
discard_if_nothing_saved <- function(folder) {
  path <- settings_path(folder)
  if (!file.exists(path) || !is.null(read_if_whole(path))) {
    return(invisible())
  }
  batches <- batch_paths(folder)
  if (!any(vapply(lapply(batches, read_if_whole), is_whole_batch, NA))) {
    inform_hdid("Every file of the checkpoint is damaged, perhaps by a full disk, so the study begins again.")
    file.remove(c(path, batches))
  }
}

# The script that began a checkpoint of version 1 makes another prior today. Two models must not mix in one study.
resumed_prior <- function(prior, format_version) {
  model <- names(first_release_model)
  is_default <- identical(prior[model], hdid_prior()[model])
  if (format_version == 1 && is_default) replace(prior, model, first_release_model) else prior
}

report_stored_model <- function(asked, used) {
  if (!identical(asked, used)) {
    inform_hdid(paste0(
      "hdid 0.1.0 began this checkpoint, so the study is finished under that version's model, ",
      "`hdid_prior(variances = \"group\", tau_spread = 0)`. For the current default, give `checkpoint` another folder."
    ), class = "hdid_message_stored_model")
  }
}

start_afresh <- "To start afresh, give `checkpoint` another folder or delete this one."

make_checkpoint_folder <- function(folder) {
  if (!is_string(folder) || !nzchar(folder)) {
    stop_argument("checkpoint", "the path of a folder, or NULL", folder)
  }
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!dir.exists(folder)) {
    stop_checkpoint(
      paste0("`checkpoint` is ", show_values(folder), ", which is not a folder and cannot be made one."),
      "Give a folder in which you may write."
    )
  }
  normalizePath(folder, winslash = "/")
}

settings_path <- function(folder) {
  file.path(folder, "hdid-settings.rds")
}

sees_checkpoint <- function(checkpoint) {
  file.exists(settings_path(checkpoint$folder))
}

# Everything that decides a replication, under the name that the user knows it by.
checkpoint_settings <- function(study) {
  c(
    study$settings, list(methods = study$methods, prior = study$prior),
    stats::setNames(unclass(study$design), paste0("design$", names(study$design)))
  )
}

read_checkpoint_settings <- function(path) {
  saved <- read_if_whole(path)
  if (is.null(saved)) {
    stop_checkpoint(paste0("The checkpoint's settings, ", show_values(path), ", are damaged."), start_afresh)
  }
  if (!isTRUE(saved$format_version %in% seq_len(checkpoint_format_version))) {
    stop_checkpoint(
      paste0("The checkpoint has format version ", show_object(saved$format_version), ", which this hdid cannot read."),
      "Resume it with the version of hdid that began it.", start_afresh
    )
  }
  saved$settings$prior <- upgrade_prior(saved$settings$prior)
  later <- stats::setNames(later_design_fields, paste0("design$", names(later_design_fields)))
  # Before version 3, every fit took trends to be parallel, or adoption to be by lot.
  later$assignment <- if (isTRUE(saved$settings[["design$randomised"]])) "unknown" else "traits"
  saved$settings <- c(saved$settings, later[!names(later) %in% names(saved$settings)])
  saved
}

check_same_settings <- function(saved, settings, folder) {
  same <- function(name) isTRUE(all.equal(saved[[name]], settings[[name]], tolerance = 0))
  changed <- Filter(Negate(same), union(names(settings), names(saved)))
  if (length(changed) > 0) {
    stop_checkpoint(
      paste0("The checkpoint ", show_values(folder), " is from a study with other ", show_names(changed), "."),
      unlist(lapply(changed, function(name) describe_change(name, saved[[name]], settings[[name]]))),
      "To resume it, restore those settings.", start_afresh
    )
  }
}

describe_change <- function(name, was, now) {
  show <- function(x) {
    if (inherits(x, "hdid_prior")) format(x) else show_object(if (name == "methods") names(x) else x)
  }
  if (show(was) != show(now)) paste0("`", name, "` was ", show(was), "; it is now ", show(now), ".")
}

check_no_batches <- function(folder) {
  if (length(batch_paths(folder)) > 0) {
    stop_checkpoint(
      paste0("The checkpoint ", show_values(folder), " has results, but its file of settings is gone."), start_afresh
    )
  }
}
