" Indents as `thermdsl fmt` does: one step in from the line that opened the bracket, and one more in a chain.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=ThermIndent(v:lnum) indentkeys=0},0),0],!^F,o,O
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

" A line without its strings and its comment. A quote straight after a digit is an inch mark.
function! s:Code(number) abort
  return trim(substitute(getline(a:number), '\d\@1<!"\%(\\"\|[^"]\)*"\|#.*', '', 'g'))
endfunction

" The nearest line above that leaves a bracket open, or 0. If it first closes others, the line that opened those.
function! s:Opener(number) abort
  let depth = 0
  let found = 0
  for above in range(a:number - 1, max([1, a:number - 500]), -1)
    for bracket in reverse(split(substitute(s:Code(above), '[^][(){}]', '', 'g'), '\zs'))
      if bracket =~# '[])}]'
        let depth += 1
      elseif depth > 0
        let depth -= 1
      else
        let found = 1
      endif
    endfor
    if found && depth == 0
      return above
    endif
  endfor
  return 0
endfunction

function! ThermIndent(number) abort
  let opener = s:Opener(a:number)
  let code = s:Code(a:number)
  let above = a:number - 1
  while above > 0 && s:Code(above) ==# ''
    let above -= 1
  endwhile
  let steps = (opener > 0 && code !~# '^[])}]') + (code =~# '^->' || s:Code(above) =~# '->$')
  return (opener > 0 ? indent(opener) : 0) + steps * shiftwidth()
endfunction
