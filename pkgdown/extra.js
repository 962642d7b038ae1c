// The README links to the vignettes' sources, which the site has as articles.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll('a[href^="vignettes/"]')) {
    link.setAttribute("href", link.getAttribute("href").replace(/^vignettes\/(.*)\.Rmd$/, "articles/$1.html"));
  }
});
