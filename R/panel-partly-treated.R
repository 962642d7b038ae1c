# An adoption within a period leaves that period neither treated nor untreated. As a baseline, it would take part of the
# effect out of every later comparison.

# The cells to leave out. `date` is each group's, and `times` is from new_adoption_times().
partly_treated_cells <- function(index, date, times, anticipation, name) {
  starts <- times$periods
  within <- outer(date, starts, ">") & outer(date, times$ends, "<")
  partly <- within & rows_by_cell(index) > 0
  # `anticipation` sets these cells aside itself. Without any baseline there would be no estimate at all.
  has_baseline <- any(date >= times$ends[[1]] & date <= max(starts))
  left_out <- partly & anticipation == 0 & has_baseline
  note_if_any(
    "partly_treated", "warning", sum(left_out),
    show_names(name), " falls within a period for ", show_cells(index, left_out), ". That period is partly treated, ",
    "so it was left out for them, and they count as treated from the next. To count it as treated, give it as the ",
    "date. If its outcomes were all measured before the adoption, give the next period."
  )
  between <- date > starts[[1]] & date < max(starts) + min(diff(starts)) & !date %in% starts & rowSums(left_out) == 0
  doubtful <- rowSums(partly) > 0 | (times$vague & may_be_within(date, starts))
  note_if_any(
    "adoption_between_periods", if (anticipation == 0 && any(between & doubtful)) "warning" else "message",
    sum(between),
    show_names(name), " falls between two periods for ", show_groups(index, between), ", which count as treated ",
    "from the later one.",
    if (anticipation == 0) {
      paste(
        " If the earlier one is partly treated, the effect is biased:",
        if (has_baseline) "use `anticipation = 1`." else "add earlier periods.",
        "If it is not, give the later one as the date."
      )
    }
  )
  left_out
}

# Evenly spaced periods may be bins that fill their gaps. Others are more likely surveys, which last a short while.
may_be_within <- function(date, starts) {
  gaps <- diff(starts)
  earlier <- pmax(findInterval(date, starts), 1)
  (length(gaps) > 1 && max(gaps) <= 1.15 * min(gaps)) | date - starts[earlier] < c(gaps, min(gaps))[earlier] / 2
}
