# The files of finished replications in a checkpoint.

batch_path <- function(checkpoint, batch) {
  span <- range(batch$replications)
  file.path(checkpoint$folder, sprintf("hdid-batch-%07d-%07d.rds", span[[1]], span[[2]]))
}

batch_paths <- function(folder) {
  list.files(folder, "^hdid-batch-[0-9]+-[0-9]+[.]rds$", full.names = TRUE)
}

# batch     The numbers of its `replications`, and their `values`, `failure` and `collapsed` as in new_study(), flat.
# key       That of the checkpoint's settings.
# checksum  Shows damage.
new_batch_file <- function(batch, key) {
  check_fields("batch", is.double(batch$values), length(batch$failure) == length(batch$collapsed), is_string(key))
  list(
    format_version = checkpoint_format_version, package_version = hdid_version(), key = key,
    checksum = batch_checksum(batch), batch = batch
  )
}

write_batch <- function(checkpoint, batch) {
  write_atomically(new_batch_file(batch, checkpoint$key), batch_path(checkpoint, batch))
}

# A weighted sum of the numbers' bytes. Being exact, it is the same in every version of R.
batch_checksum <- function(batch) {
  numbers <- as.double(c(batch$values, batch$replications, batch$collapsed, nchar(batch$failure, "bytes")))
  bytes <- as.double(writeBin(replace(numbers, is.na(numbers), 0), raw(), endian = "little"))
  sum(bytes * rep_len(1:251, length(bytes)))
}

is_whole_batch <- function(record) {
  is.list(record$batch) && identical(record$checksum, batch_checksum(record$batch))
}

# A power cut can damage even a renamed file. Such a batch is simply run again.
read_batches <- function(checkpoint) {
  paths <- batch_paths(checkpoint$folder)
  records <- lapply(paths, read_if_whole)
  whole <- vapply(records, is_whole_batch, NA)
  check_own_batches(records[whole], paths[whole], checkpoint)
  report_other_versions(records[whole])
  if (!all(whole)) {
    damaged <- count_of(sum(!whole), "damaged file")
    inform_hdid(paste0("The checkpoint has ", damaged, ", whose replications will be run again."))
  }
  file.remove(c(paths[!whole], list.files(checkpoint$folder, "^hdid-[0-9a-f-]+[.]partial$", full.names = TRUE)))
  lapply(records[whole], `[[`, "batch")
}

check_own_batches <- function(records, paths, checkpoint) {
  foreign <- !vapply(records, function(record) identical(record$key, checkpoint$key), NA)
  if (any(foreign)) {
    stop_checkpoint(
      paste0("The checkpoint holds results of another study: ", show_values(basename(paths[foreign])), "."),
      paste0("Remove those files from ", show_values(checkpoint$folder), ".")
    )
  }
}

report_other_versions <- function(records) {
  others <- setdiff(unlist(lapply(records, `[[`, "package_version")), hdid_version())
  if (length(others) > 0) {
    inform_hdid(paste0(
      "The checkpoint has replications from hdid ", enumerate(others), ". They are kept, and hdid ", hdid_version(),
      " runs any others, so the result need not equal that of one version alone."
    ))
  }
}
