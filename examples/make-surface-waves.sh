# Rayleigh waves in two layers of soil on a half-space, from a blow at each end of 24 geophones (hammer.sgy).
printf 'top,vp,vs,rho,qp,qs\n0,500,250,1900,15,15\n3.5,640,320,1900,20,20\n9.5,800,400,1900,30,30\n' > soil.csv
seisq earth --nx 101 --nz 21 --dx 1 --ox -15 --layers soil.csv --reference-frequency 25 -o soil.h5
seisq model --earth soil.h5 --sources <(printf 'x,z,angle\n-12,0,0\n81,0,0\n') --receivers <(echo x,z; seq -f %g,0 0 3 69) \
  --free-surface --ricker 18 --dt 0.004 --nt 150 --record vz --quiet -o hammer.sgy
