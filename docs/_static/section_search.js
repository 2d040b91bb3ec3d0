// Sphinx finds the pages that have the words of a query. This script points each result at the section that says most
// about them, ranks the results by that section, and quotes it. PASSAGES is written by _ext/section_search.py.
"use strict";

const HEADING_POINTS = 20;
const TERM_POINTS = 10;
const GLOSSARY_POINTS = 15;
const GUIDE_POINTS = 5;
const MENTION_POINTS = 5;
const QUOTE_LENGTH = 240;

const queryWords = splitQuery(new URLSearchParams(location.search).get("q") ?? "");
const startingAWord = (pattern) => new RegExp(`(?<![\\p{L}\\p{N}])${pattern}`, "giu");
const wholeQuery = startingAWord(queryWords.join("[^\\p{L}\\p{N}]+"));
const eachWord = queryWords.filter((word) => !stopwords.has(word.toLowerCase())).map(startingAWord);

const count = (pattern, text) => text.match(pattern)?.length ?? 0;

/** How much a passage says about the query. The whole phrase counts for more than its separate words. */
function relevance({ heading, term, text }) {
  const inHeading = !term && count(wholeQuery, heading) ? HEADING_POINTS : 0;
  // A term that starts with the query is more likely to be the one that was asked for.
  const inTerm = count(wholeQuery, term) ? TERM_POINTS + (term.search(wholeQuery) === 0 ? TERM_POINTS : 0) : 0;
  const mentions = MENTION_POINTS * Math.log2(1 + count(wholeQuery, text));
  const separateWords = eachWord.filter((word) => count(word, `${heading} ${text}`)).length;
  return inHeading + inTerm + mentions + separateWords;
}

/** The most relevant passage of a page, or of its section with this anchor. */
function bestPassage(page, anchor) {
  const passages = PASSAGES[page].filter((passage) => anchor === undefined || passage.anchor === anchor);
  return passages.sort((one, other) => relevance(other) - relevance(one))[0];
}

/** The part of a text round the first match of the query, in whole words. */
function quote(text) {
  const match = [wholeQuery, ...eachWord].map((pattern) => text.search(pattern)).find((at) => at >= 0) ?? 0;
  const start = text.lastIndexOf(" ", match - QUOTE_LENGTH / 3) + 1;
  const end = text.indexOf(" ", start + QUOTE_LENGTH);
  return (start > 0 ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
}

// Sphinx calls this for each result before it sorts them and drops the duplicates.
Scorer.score = (result) => {
  const [page, title, anchor, , score, , kind] = result;
  if (kind === "object") return score;
  const passage = bestPassage(page, kind === "text" ? undefined : anchor);
  if (!passage) return score;
  result[1] = kind === "text" && passage.anchor ? `${title} > ${passage.heading}` : title;
  result[2] = passage.anchor;
  const isDefinition = page === "glossary" && count(wholeQuery, passage.term) > 0;
  const isGuide = /^(what-is-rwa|tutorial|guides\/)/.test(page);
  // Sphinx gives many points for one word of the query in any heading of the page, so its score counts for less.
  return score / 3 + relevance(passage) + (isDefinition ? GLOSSARY_POINTS : 0) + (isGuide ? GUIDE_POINTS : 0);
};

const bold = (text) => Object.assign(document.createElement("strong"), { textContent: text });

function addQuote(item) {
  const [, page, anchor] = item.querySelector("a").getAttribute("href").match(/^(.*)\.html(.*)$/);
  const passage = bestPassage(page, anchor);
  if (passage?.text) {
    const paragraph = item.appendChild(document.createElement("p"));
    paragraph.className = "context";
    // Splitting at a group keeps the matches, at the odd places.
    const parts = quote(passage.text).split(new RegExp(`(${wholeQuery.source})`, wholeQuery.flags));
    paragraph.append(...parts.map((part, place) => (place % 2 ? bold(part) : part)));
  }
}

new MutationObserver((changes) => {
  const added = changes.flatMap((change) => [...change.addedNodes]);
  added.filter((node) => node.nodeName === "LI").forEach(addQuote);
}).observe(document.getElementById("search-results"), { childList: true, subtree: true });
