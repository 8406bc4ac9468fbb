autocmd BufRead,BufNewFile *.therm setfiletype therm
