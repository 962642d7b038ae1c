# Who, within a group, the treatment can reach.

eligible_words <- list(
  yes = c("1", "true", "t", "yes", "y", "eligible"), no = c("0", "false", "f", "no", "n", "ineligible", "noteligible")
)

# TRUE, FALSE or NA for each row. The wrong reading would flip the effect's sign, so only plain labels are taken.
read_eligibility <- function(data, name) {
  distinct <- distinct_values(blanks_as_missing(check_single_column(read_column(data, name), name)))
  labels <- label_text(distinct$values)
  words <- if (is_text(distinct$values)) as_word(labels) else tolower(labels)
  if (!all(words %in% unlist(eligible_words))) {
    stop_data(
      paste0(
        "`eligible` must say yes or no for each row, but ", show_names(name), " holds ", show_values(sort(labels)), "."
      ),
      "Make a column that is TRUE for those whom the treatment can reach, and FALSE for the others."
    )
  }
  (words %in% eligible_words$yes)[distinct$code]
}
